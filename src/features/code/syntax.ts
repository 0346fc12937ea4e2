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

  /** Finds the outermost nodes of these types, from this one down, skipping the fields in `except`. */
  find(types: string[], except: string[] = []): Node[] {
    if (types.includes(this.type)) return [this];
    return this.children.flatMap((child) => (except.includes(child.field) ? [] : child.find(types, except)));
  }

  /** Whether a keyword stands before this node's name, as a modifier does. */
  hasModifier(keyword: RegExp): boolean {
    const name = this.get('name') ?? this.get('declarator') ?? this.child('variable_declaration');
    return keyword.test(this.source.slice(this.start, name?.start ?? this.end));
  }
}
