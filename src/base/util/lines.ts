/** Turns offsets in a text into lines, from 1. */
export class LineIndex {
  private readonly starts = [0];

  constructor(private readonly text: string) {
    for (let at = text.indexOf('\n'); at >= 0; at = text.indexOf('\n', at + 1)) this.starts.push(at + 1);
  }

  get count(): number {
    return this.text ? this.at(this.text.length - 1) : 0;
  }

  at(offset: number): number {
    let [low, high] = [0, this.starts.length];
    while (high - low > 1) {
      const middle = (low + high) >> 1;
      if ((this.starts[middle] ?? 0) <= offset) low = middle;
      else high = middle;
    }
    return low + 1;
  }

  /** Whether only white space comes before this offset on its line. */
  opensLine(offset: number): boolean {
    return !this.text.slice(this.starts[this.at(offset) - 1], offset).trim();
  }
}
