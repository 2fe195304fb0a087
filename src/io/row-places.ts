/** Remembers where in its file each row of a table stood, at no cost for rows that follow one another. */

export class RowPlaces {
  count = 0;
  private readonly firstRows: number[] = [];
  private readonly offsets: number[] = [];
  private offset = Number.NaN;

  add(place: number): void {
    if (place - this.count !== this.offset) {
      this.offset = place - this.count;
      this.firstRows.push(this.count);
      this.offsets.push(this.offset);
    }
    this.count++;
  }

  of(row: number): number {
    return row + this.offsets[this.firstRows.findLastIndex((first) => first <= row)];
  }
}
