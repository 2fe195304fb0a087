;; Draws the parents of one tile of 32 points among Gaussian events, four points at a time.
;; Differences of coordinates are taken in 64 bits; the rest is in 32.
(module
  (memory (export "memory") 4)

  ;; Byte addresses. Each array holds 32 values.
  (global $positions (export "positions") i32 (i32.const 0))         ;; f64, one array an axis, up to 21
  (global $logUnits (export "logUnits") i32 (i32.const 5376))        ;; f32, subtracted from each log term
  (global $backgrounds (export "backgrounds") i32 (i32.const 5504))  ;; f32, in that unit
  (global $newWeights (export "newWeights") i32 (i32.const 5632))    ;; f32, in that unit
  (global $uniforms (export "uniforms") i32 (i32.const 5760))        ;; f32
  (global $intensities (export "intensities") i32 (i32.const 5888))  ;; f32, out: the background plus every term
  (global $choices (export "choices") i32 (i32.const 6016))          ;; i32, out: -2 new, -1 background, or an event
  (global $offsets i32 (i32.const 6144))                             ;; four points' offsets from a centre, an axis
  ;; Each event: its centre and any onset (f64), then its log term there and its packed whitening matrix (f32).
  ;; After the last comes a list of those in reach, 24 bytes each: four log terms or running sums, its address and its number.
  (global $events (export "events") i32 (i32.const 6656))

  (func (export "draw") (param $width i32) (param $count i32) (param $stride i32) (param $logLeast f32)
    (param $power f32) (param $nearness f32)
    (local $lane i32) (local $event i32) (local $index i32) (local $at i32) (local $sums i32) (local $sum i32) (local $end i32)
    (local $axis i32) (local $other i32) (local $source i32) (local $first i32) (local $coordinates i32)
    (local $centre v128) (local $row v128) (local $square v128) (local $x v128) (local $rounded v128) (local $r v128)
    (local $u v128) (local $v v128) (local $w v128) (local $total v128) (local $fresh v128) (local $target v128) (local $choice v128)
    (local.set $coordinates (i32.shl (i32.add (local.get $width) (f32.gt (local.get $power) (f32.const 0))) (i32.const 3)))
    (local.set $sums (i32.add (global.get $events) (i32.mul (local.get $count) (local.get $stride))))

    (loop $eachFour
      (local.set $first (i32.add (global.get $positions) (i32.shl (local.get $lane) (i32.const 1))))
      (local.set $event (global.get $events))
      (local.set $index (i32.const 0))
      (local.set $end (local.get $sums))
      (block $scored (loop $eachEvent
        (br_if $scored (i32.eq (local.get $index) (local.get $count)))
        (local.set $at (i32.add (local.get $event) (local.get $coordinates)))
        (local.set $x (f32x4.sub
          (v128.load32_splat (local.get $at))
          (v128.load (i32.add (global.get $logUnits) (local.get $lane)))))

        ;; The squared length of the whitened offset, a row of the matrix at a time. The plane and the globe are written out.
        (block $squared
        (if (i32.eq (i32.or (local.get $width) (i32.const 1)) (i32.const 3)) (then
          (local.set $u (i8x16.shuffle 0 1 2 3 4 5 6 7 16 17 18 19 20 21 22 23
            (f32x4.demote_f64x2_zero (f64x2.sub (v128.load offset=0 (local.get $first)) (local.tee $centre (v128.load64_splat offset=0 (local.get $event)))))
            (f32x4.demote_f64x2_zero (f64x2.sub (v128.load offset=16 (local.get $first)) (local.get $centre)))))
          (local.set $v (i8x16.shuffle 0 1 2 3 4 5 6 7 16 17 18 19 20 21 22 23
            (f32x4.demote_f64x2_zero (f64x2.sub (v128.load offset=256 (local.get $first)) (local.tee $centre (v128.load64_splat offset=8 (local.get $event)))))
            (f32x4.demote_f64x2_zero (f64x2.sub (v128.load offset=272 (local.get $first)) (local.get $centre)))))
          (local.set $r (f32x4.mul (v128.load32_splat offset=4 (local.get $at)) (local.get $u)))
          (local.set $row (f32x4.add (f32x4.mul (v128.load32_splat offset=8 (local.get $at)) (local.get $u)) (f32x4.mul (v128.load32_splat offset=12 (local.get $at)) (local.get $v))))
          (local.set $square (f32x4.add (f32x4.mul (local.get $r) (local.get $r)) (f32x4.mul (local.get $row) (local.get $row))))
          (br_if $squared (i32.eq (local.get $width) (i32.const 2)))
          (local.set $w (i8x16.shuffle 0 1 2 3 4 5 6 7 16 17 18 19 20 21 22 23
            (f32x4.demote_f64x2_zero (f64x2.sub (v128.load offset=512 (local.get $first)) (local.tee $centre (v128.load64_splat offset=16 (local.get $event)))))
            (f32x4.demote_f64x2_zero (f64x2.sub (v128.load offset=528 (local.get $first)) (local.get $centre)))))
          (local.set $row (f32x4.add (f32x4.mul (v128.load32_splat offset=16 (local.get $at)) (local.get $u))
            (f32x4.add (f32x4.mul (v128.load32_splat offset=20 (local.get $at)) (local.get $v)) (f32x4.mul (v128.load32_splat offset=24 (local.get $at)) (local.get $w)))))
          (local.set $square (f32x4.add (local.get $square) (f32x4.mul (local.get $row) (local.get $row))))
          (br $squared)))
        (local.set $square (v128.const f32x4 0 0 0 0))
        (local.set $source (local.get $first))
        (local.set $axis (i32.const 0))
        (loop $eachAxis
          (local.set $centre (v128.load64_splat (i32.add (local.get $event) (i32.shl (local.get $axis) (i32.const 3)))))
          (v128.store (i32.add (global.get $offsets) (i32.shl (local.get $axis) (i32.const 4)))
            (i8x16.shuffle 0 1 2 3 4 5 6 7 16 17 18 19 20 21 22 23
              (f32x4.demote_f64x2_zero (f64x2.sub (v128.load (local.get $source)) (local.get $centre)))
              (f32x4.demote_f64x2_zero (f64x2.sub (v128.load offset=16 (local.get $source)) (local.get $centre)))))
          (local.set $row (v128.const f32x4 0 0 0 0))
          (local.set $other (i32.const 0))
          (loop $eachEntry
            (local.set $at (i32.add (local.get $at) (i32.const 4)))
            (local.set $row (f32x4.add (local.get $row) (f32x4.mul
              (v128.load32_splat (local.get $at))
              (v128.load (i32.add (global.get $offsets) (i32.shl (local.get $other) (i32.const 4)))))))
            (br_if $eachEntry (i32.le_u (local.tee $other (i32.add (local.get $other) (i32.const 1))) (local.get $axis))))
          (local.set $square (f32x4.add (local.get $square) (f32x4.mul (local.get $row) (local.get $row))))
          (local.set $source (i32.add (local.get $source) (i32.const 256)))
          (br_if $eachAxis (i32.lt_u (local.tee $axis (i32.add (local.get $axis) (i32.const 1))) (local.get $width)))))
        (local.set $x (f32x4.sub (local.get $x) (f32x4.mul (local.get $square) (v128.const f32x4 0.5 0.5 0.5 0.5))))

        ;; Most pairs of an event and four points are out of reach. Listing the others takes no branch to be guessed wrong.
        (v128.store (local.get $end) (local.get $x))
        (i32.store offset=16 (local.get $end) (local.get $event))
        (i32.store offset=20 (local.get $end) (local.get $index))
        (local.set $end (i32.add (local.get $end) (i32.mul (i32.const 24)
          (v128.any_true (f32x4.gt (local.get $x) (f32x4.splat (local.get $logLeast)))))))
        (local.set $index (i32.add (local.get $index) (i32.const 1)))
        (local.set $event (i32.add (local.get $event) (local.get $stride)))
        (br $eachEvent)))

      (local.set $total (v128.load (i32.add (global.get $backgrounds) (local.get $lane))))
      (local.set $sum (local.get $sums))
      (block $summed (loop $eachListed
        (br_if $summed (i32.eq (local.get $sum) (local.get $end)))
        (local.set $x (v128.load (local.get $sum)))
        (local.set $event (i32.load offset=16 (local.get $sum)))
        (local.set $choice (f32x4.gt (local.get $x) (f32x4.splat (local.get $logLeast))))
        (if (f32.gt (local.get $power) (f32.const 0)) (then
          (local.set $source (i32.add (local.get $first) (i32.shl (local.get $width) (i32.const 8))))
          (local.set $centre (v128.load64_splat (i32.add (local.get $event) (i32.shl (local.get $width) (i32.const 3)))))
          (local.set $u (i8x16.shuffle 0 1 2 3 4 5 6 7 16 17 18 19 20 21 22 23
            (f32x4.demote_f64x2_zero (f64x2.sub (v128.load (local.get $source)) (local.get $centre)))
            (f32x4.demote_f64x2_zero (f64x2.sub (v128.load offset=16 (local.get $source)) (local.get $centre)))))
          ;; 1 + lag / c = 2^n m with m between √½ and √2, and log m = 2 atanh((m - 1) / (m + 1)).
          (local.set $v (f32x4.add (v128.const f32x4 1 1 1 1) (f32x4.mul (f32x4.abs (local.get $u)) (f32x4.splat (local.get $nearness)))))
          (local.set $w (i32x4.shr_s (i32x4.sub (local.get $v) (v128.const f32x4 0.70710678 0.70710678 0.70710678 0.70710678)) (i32.const 23)))
          (local.set $v (i32x4.sub (local.get $v) (i32x4.shl (local.get $w) (i32.const 23))))
          (local.set $v (f32x4.div (f32x4.sub (local.get $v) (v128.const f32x4 1 1 1 1)) (f32x4.add (local.get $v) (v128.const f32x4 1 1 1 1))))
          (local.set $r (f32x4.mul (local.get $v) (local.get $v)))
          (local.set $row (f32x4.add (v128.const f32x4 0.4 0.4 0.4 0.4) (f32x4.mul (local.get $r) (v128.const f32x4 0.29 0.29 0.29 0.29))))
          (local.set $row (f32x4.add (v128.const f32x4 0.66666667 0.66666667 0.66666667 0.66666667) (f32x4.mul (local.get $r) (local.get $row))))
          (local.set $row (f32x4.add (v128.const f32x4 2 2 2 2) (f32x4.mul (local.get $r) (local.get $row))))
          (local.set $x (f32x4.sub (local.get $x) (f32x4.mul (f32x4.splat (local.get $power)) (f32x4.add
            (f32x4.mul (local.get $v) (local.get $row))
            (f32x4.mul (f32x4.convert_i32x4_s (local.get $w)) (v128.const f32x4 0.69314718 0.69314718 0.69314718 0.69314718))))))
          (local.set $choice (v128.and
            (f32x4.ge (local.get $u) (v128.const f32x4 0 0 0 0))
            (f32x4.gt (local.get $x) (f32x4.splat (local.get $logLeast)))))))
        ;; e^x = 2^n e^r. Adding 1.5 · 2^23 rounds x / log 2 to n and leaves it in the low bits.
        (local.set $x (v128.and (local.get $x) (local.get $choice)))
        (local.set $rounded (f32x4.add
          (f32x4.mul (local.get $x) (v128.const f32x4 1.44269504 1.44269504 1.44269504 1.44269504))
          (v128.const f32x4 12582912 12582912 12582912 12582912)))
        (local.set $r (f32x4.sub (local.get $x) (f32x4.mul
          (f32x4.sub (local.get $rounded) (v128.const f32x4 12582912 12582912 12582912 12582912))
          (v128.const f32x4 0.69314718 0.69314718 0.69314718 0.69314718))))
        (local.set $x (f32x4.add (v128.const f32x4 0.0083333333 0.0083333333 0.0083333333 0.0083333333) (f32x4.mul (local.get $r) (v128.const f32x4 0.0013888889 0.0013888889 0.0013888889 0.0013888889))))
        (local.set $x (f32x4.add (v128.const f32x4 0.041666667 0.041666667 0.041666667 0.041666667) (f32x4.mul (local.get $r) (local.get $x))))
        (local.set $x (f32x4.add (v128.const f32x4 0.16666667 0.16666667 0.16666667 0.16666667) (f32x4.mul (local.get $r) (local.get $x))))
        (local.set $x (f32x4.add (v128.const f32x4 0.5 0.5 0.5 0.5) (f32x4.mul (local.get $r) (local.get $x))))
        (local.set $x (f32x4.add (v128.const f32x4 1 1 1 1) (f32x4.mul (local.get $r) (local.get $x))))
        (local.set $x (f32x4.add (v128.const f32x4 1 1 1 1) (f32x4.mul (local.get $r) (local.get $x))))
        (local.set $total (f32x4.add (local.get $total) (v128.and (local.get $choice)
          (i32x4.add (local.get $x) (i32x4.shl (local.get $rounded) (i32.const 23))))))
        (v128.store (local.get $sum) (local.get $total))
        (local.set $sum (i32.add (local.get $sum) (i32.const 24)))
        (br $eachListed)))

      ;; The choice is the first option whose running sum reaches a uniform share of the total. A new cluster, often the
      ;; least likely, comes first, where 32-bit uniforms are finest. A comparison gives -1 for true.
      (v128.store (i32.add (global.get $intensities) (local.get $lane)) (local.get $total))
      (local.set $fresh (v128.load (i32.add (global.get $newWeights) (local.get $lane))))
      (local.set $target (f32x4.pmin (local.get $total) (f32x4.sub
        (f32x4.mul (v128.load (i32.add (global.get $uniforms) (local.get $lane))) (f32x4.add (local.get $total) (local.get $fresh)))
        (local.get $fresh))))
      (local.set $choice (v128.const i32x4 -1 -1 -1 -1))
      (block $chosen (loop $eachSum
        (br_if $chosen (i32.eq (local.get $sum) (local.get $sums)))
        (local.set $sum (i32.sub (local.get $sum) (i32.const 24)))
        (local.set $choice (v128.bitselect
          (local.get $choice)
          (v128.load32_splat offset=20 (local.get $sum))
          (f32x4.lt (v128.load (local.get $sum)) (local.get $target))))
        (br $eachSum)))
      (local.set $choice (v128.bitselect
        (local.get $choice)
        (i32x4.sub (v128.const i32x4 -2 -2 -2 -2) (f32x4.lt (v128.const f32x4 0 0 0 0) (local.get $target)))
        (f32x4.lt (v128.load (i32.add (global.get $backgrounds) (local.get $lane))) (local.get $target))))
      (v128.store (i32.add (global.get $choices) (local.get $lane)) (local.get $choice))

      (br_if $eachFour (i32.lt_u (local.tee $lane (i32.add (local.get $lane) (i32.const 16))) (i32.const 128))))))
