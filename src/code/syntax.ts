/** A named node of a syntax tree, copied out of WebAssembly, where each look at a node is a costly call. */
export class Node {
  readonly children: Node[] = [];
  /** It is being declared, or is the last part of `a.b`, and so is no reference of its own. */
  isTaken = false;
  isCalled = false;

  constructor(
    readonly source: string,
    readonly type: string,
    readonly field: string,
    readonly start: number,
    readonly end: number,
    readonly parent?: Node,
    readonly previous?: Node,
  ) {}

  get text(): string {
    return this.source.slice(this.start, this.end);
  }

  get(field: string): Node | undefined {
    return this.children.find((child) => child.field === field);
  }

  all(field: string): Node[] {
    return this.children.filter((child) => child.field === field);
  }

  child(...types: string[]): Node | undefined {
    return this.children.find((child) => types.includes(child.type));
  }

  /** The outermost nodes of these types, from this one down, leaving out what stands in the fields `except`. */
  find(types: string[], except: string[] = []): Node[] {
    if (types.includes(this.type)) return [this];
    return this.children.flatMap((child) => (except.includes(child.field) ? [] : child.find(types, except)));
  }

  /** Whether a keyword stands before this node's name, as a modifier does. */
  says(keyword: RegExp): boolean {
    const name = this.get('name') ?? this.get('declarator') ?? this.child('variable_declaration');
    return keyword.test(this.source.slice(this.start, name?.start ?? this.end));
  }
}

/** Turns offsets in a text into lines, from 1. */
export class Lines {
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
