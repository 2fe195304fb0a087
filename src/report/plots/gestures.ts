/** Turns a mouse, fingers and keys into zooming and panning, without trapping the page's own scrolling. */

/** Places are pixels within the element. */
export interface Steering {
  zoom(factor: number, across?: number, down?: number): void;
  pan(across: number, down: number): void;
  reset(): void;
  isZoomed(): boolean;
  /** Tells what lies at a place, by default the middle. */
  point(across?: number, down?: number): void;
  leave(): void;
}

const STEP = 48;
const ARROWS: Readonly<Record<string, readonly [number, number]>> = {
  ArrowLeft: [STEP, 0],
  ArrowRight: [-STEP, 0],
  ArrowUp: [0, STEP],
  ArrowDown: [0, -STEP],
};
const ZOOMS: Readonly<Record<string, number>> = { "+": 1.5, "=": 1.5, "-": 1 / 1.5 };

export function listenForGestures(element: HTMLElement, steering: Steering): void {
  const pressed = new Map<number, [number, number]>();
  const placeOf = ({ clientX, clientY }: MouseEvent): [number, number] => {
    const { left, top } = element.getBoundingClientRect();
    return [clientX - left, clientY - top];
  };
  element.addEventListener("pointerdown", (event) => {
    if (event.button !== 0) return;
    element.setPointerCapture(event.pointerId);
    pressed.set(event.pointerId, placeOf(event));
    steering.point(...placeOf(event));
  });
  element.addEventListener("pointermove", (event) => {
    const [now, before] = [placeOf(event), pressed.get(event.pointerId)];
    if (!before) return steering.point(...now);
    pressed.set(event.pointerId, now);
    const other = [...pressed.values()].find((place) => place !== now);
    if (!other) return steering.pan(now[0] - before[0], now[1] - before[1]);
    const gap = ([across, down]: number[]): number => Math.max(1, Math.hypot(across - other[0], down - other[1]));
    steering.zoom(gap(now) / gap(before), ...other);
  });
  for (const name of ["pointerup", "pointercancel"] as const) {
    element.addEventListener(name, ({ pointerId }) => pressed.delete(pointerId));
  }
  element.addEventListener("pointerleave", ({ pointerType }) => pointerType === "mouse" && steering.leave());
  element.addEventListener("blur", () => steering.leave());
  element.addEventListener("dblclick", (event) => steering.zoom(event.shiftKey ? 0.4 : 2.5, ...placeOf(event)));
  const onWheel = (event: WheelEvent): void => {
    const isMeant = document.activeElement === element && (event.deltaY < 0 || steering.isZoomed());
    if (!isMeant && !event.ctrlKey && !event.metaKey) return;
    event.preventDefault();
    const pixels = event.deltaY * (event.deltaMode === 0 ? 1 : 30);
    steering.zoom(2 ** (-Math.max(-50, Math.min(50, pixels)) / 100), ...placeOf(event));
  };
  element.addEventListener("wheel", onWheel, { passive: false });
  element.addEventListener("keydown", (event) => {
    const { key } = event;
    if (event.ctrlKey || event.metaKey || event.altKey) return;
    if (key in ARROWS) steering.pan(...ARROWS[key]);
    else if (key in ZOOMS) steering.zoom(ZOOMS[key]);
    else if (key === "0") steering.reset();
    else if (key === "Enter") steering.point();
    else if (key === "Escape") steering.leave();
    else return;
    event.preventDefault();
  });
}
