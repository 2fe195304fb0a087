/** Numbers and lists as the verdicts word them. */

/** Both ends of a range or a change, with enough digits to tell them apart. */
export function showSpan(low: number, high: number): string {
  const size = Math.max(Math.abs(low), Math.abs(high));
  const digits = Math.min(8, Math.max(3, 2 + Math.ceil(Math.log10(size / Math.abs(high - low) || 1) - 0.5)));
  const show = (value: number): string =>
    size >= 1e-3 && size < 1e12
      ? value.toLocaleString("en-US", { maximumSignificantDigits: Math.max(digits, Math.ceil(Math.log10(size))) })
      : value.toExponential(digits - 1);
  return low === high ? show(low) : `${show(low)} to ${show(high)}`;
}

export function showShare(share: number): string {
  if (share > 0 && share < 0.001) return "under 0.1%";
  return `${(100 * share).toFixed(share > 0 && share < 0.1 ? 1 : 0)}%`;
}

export function showWhole(count: number): string {
  return Math.floor(count).toLocaleString("en-US");
}

/** "a, b and c", or "a, b, c and 2 more". */
export function showList(items: readonly string[], most: number = 4): string {
  const shown = items.length > most + 1 ? [...items.slice(0, most), `${items.length - most} more`] : items;
  return shown.length > 1 ? `${shown.slice(0, -1).join(", ")} and ${shown.at(-1)}` : shown.join();
}
