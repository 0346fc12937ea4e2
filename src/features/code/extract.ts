import { addTo } from '../../base/util/collections';
import { LineIndex } from '../../base/util/lines';
import { ChainBuilder, type Expression, type Frame, type Local } from './chains';
import { measureExtent } from './extent';
import { type Binding, type FileFacts, isCallable, isType, type SymbolFacts, type SymbolKind } from './facts';
import { type Declaration, type Language, splitMember } from './language';
import type { Node } from './syntax';

const AS_MEMBER = new Map<SymbolKind, SymbolKind>([
  ['function', 'method'],
  ['variable', 'field'],
]);

/** What a language's tables say of one type of node. */
interface NodeRules {
  isLabel: boolean;
  isBlock: boolean;
  isLeaf: boolean;
  /** It may be, or hold, a reference. */
  refers: boolean;
  imports: Language['imports'][string] | undefined;
  declares: Language['declares'][string] | undefined;
}

const RULES = new Map<Language, Map<string, NodeRules>>();

/** Merges a language's tables, so that each node costs one look-up and not one for each table. */
function mergeRules(language: Language): Map<string, NodeRules> {
  const { imports, declares, blocks, labels = [], names, joins = [], calls, members, loose = {} } = language;
  const referring = [...names, ...joins, ...[calls, members, loose].flatMap(Object.keys)];
  const types = [...referring, ...blocks, ...labels, ...[imports, declares].flatMap(Object.keys)];
  const rulesFor = (type: string): NodeRules => ({
    isLabel: labels.includes(type),
    isBlock: blocks.includes(type),
    isLeaf: language.spells?.[type] !== undefined,
    refers: referring.includes(type),
    imports: imports[type],
    declares: declares[type],
  });
  return new Map(types.map((type) => [type, rulesFor(type)]));
}

export function extractFacts(root: Node, language: Language): FileFacts {
  return new Extraction(root, language).facts();
}

class Extraction {
  private readonly lines: LineIndex;
  private readonly rules: Map<string, NodeRules>;
  private readonly symbols: SymbolFacts[] = [];
  private readonly bindings: Binding[] = [];
  private readonly references: { node: Node; frame: Frame; at: number; steps?: string[] }[] = [];
  private readonly typed: { symbol: SymbolFacts; type?: Expression; bases: Expression[] }[] = [];
  private readonly setOnSelf: [Node, Declaration, Frame][] = [];

  constructor(
    private readonly root: Node,
    private readonly language: Language,
  ) {
    this.lines = new LineIndex(root.source);
    this.rules = RULES.get(language) ?? mergeRules(language);
    RULES.set(language, this.rules);
  }

  facts(): FileFacts {
    const { root, language, symbols, bindings, lines } = this;
    const top: Frame = { node: root, symbol: -1, isCode: false };
    this.visit(root, top);
    for (const [at, name] of language.hiddenNames?.(root.source) ?? [])
      this.references.push({ node: root, frame: top, at, steps: [name] });
    this.addFieldsSetOnSelf();
    const writer = new ChainBuilder(language);
    for (const { symbol, type, bases } of this.typed) {
      symbol.type = type && writer.forType(type);
      if (bases.length > 0) symbol.bases = bases.map((base) => writer.forType(base) ?? '');
    }
    const numbers = new Map<string, number>();
    const references: number[] = [];
    for (const { node, frame, at, steps } of this.references) {
      const chain = writer.forReference(node, frame, steps);
      if (!chain) continue;
      if (!numbers.has(chain)) numbers.set(chain, numbers.size);
      references.push(numbers.get(chain) ?? 0, lines.at(at), frame.symbol);
    }
    const chains = [...numbers.keys()];
    return { lines: lines.count, package: language.packageOf?.(root), symbols, bindings, chains, references };
  }

  private visit(node: Node, outer: Frame): void {
    const rules = this.rules.get(node.type);
    const frame = rules ? this.enter(node, rules, outer) : outer;
    if (frame) for (const child of node.children) this.visit(child, frame);
  }

  /** Returns the frame for the node's children, or undefined if they should not be visited. */
  private enter(node: Node, rules: NodeRules, outer: Frame): Frame | undefined {
    if (rules.isLabel) return undefined;
    const bindings = rules.imports?.(node);
    if (bindings) {
      const within = outer.symbol < 0 ? undefined : outer.symbol;
      for (const binding of bindings) {
        this.bindings.push({ ...binding, within });
        if (this.language.rebinds) keepFromLocals(outer, binding.name);
      }
      return undefined;
    }
    let frame = outer;
    if (rules.isBlock && !(node.field === 'body' && node.parent === outer.node))
      frame = { outer, node, symbol: outer.symbol, isCode: true };
    const rule = rules.declares;
    const found = typeof rule === 'string' ? { kind: rule, name: node.get('name') } : rule?.(node);
    if (Array.isArray(found)) {
      const inner = found.map((declared) => this.declare(node, declared, frame)).filter(Boolean);
      if (inner.length === 1) frame = inner[0] ?? frame;
    } else if (found) frame = this.declare(node, found, frame) ?? frame;
    if (rules.refers) this.noteReference(node, frame);
    return rules.isLeaf ? undefined : frame;
  }

  private noteReference(node: Node, frame: Frame): void {
    const { calls, names, labels, standsFor, loose } = this.language;
    const calleeField = calls[node.type];
    if (calleeField !== undefined) {
      let callee = calleeField ? node.get(calleeField) : node;
      while (callee && standsFor[callee.type]) callee = standsFor[callee.type]?.(callee);
      if (callee) callee.isCalled = true;
    }
    const name = splitMember(node, this.language)?.name;
    // `exports.total = …` declares its name.
    if (name?.isTaken) return;
    if (name) name.isTaken = true;
    if (name?.children[0]) name.children[0].isTaken = true;
    // In `const { total } = cart`, one name both declares and refers.
    if (node.isTaken && (name || names.includes(node.type))) return;
    const found = loose?.[node.type]?.(node);
    if (found) {
      for (const steps of found) this.references.push({ node, frame, at: node.start, steps });
    } else if (name) {
      this.references.push({ node, frame, at: name.start });
    } else if (names.includes(node.type)) {
      const isLabel = node.field && labels?.includes(`${node.parent?.type}.${node.field}`);
      if (!isLabel) this.references.push({ node, frame, at: node.start });
    }
  }

  /** Records a declaration. If it is a symbol, returns the frame for its contents. */
  private declare(node: Node, declared: Declaration, frame: Frame): Frame | undefined {
    const name = declaredName(declared);
    if (!name) return undefined;
    if (declared.onSelf) {
      this.setOnSelf.push([node, declared, frame]);
      return undefined;
    }
    const { kind } = declared;
    if (declared.isGlobal) keepFromLocals(frame, name);
    else if (frame.notLocal?.has(name) && (kind === 'local' || kind === 'variable')) return undefined;
    if (typeof declared.name === 'object') markTaken(declared.name);
    if (kind === 'local' || (frame.isCode && (kind === 'variable' || kind === 'field'))) {
      // In `let total = total(cart)`, the call does not mean the variable.
      const from = kind === 'variable' ? node.end : node.start;
      if (kind !== 'field') bind(frame, name, { from, type: toExpression(node, declared, frame) });
      return undefined;
    }
    if (this.takeAsImport(node, declared, frame)) return undefined;
    const number = this.symbols.length;
    const inner: Frame = { outer: frame, node, symbol: number, isCode: isCallable(kind) };
    const symbol = this.addSymbol(node, declared, kind, frame.symbol, inner);
    if (frame.isCode || declared.detached) symbol.local = true;
    else if (this.language.isExported(node, name)) symbol.exported = true;
    if (frame.isCode && symbol.kind !== 'method') bind(frame, name, { from: 0, symbol: number });
    if (declared.isSeenInBody && this.symbols[frame.symbol]?.kind === 'class')
      bind(frame, name, { from: node.end, symbol: number, isMember: true });
    if (declared.exportedAs) this.bindings.push({ name: declared.exportedAs, path: [name], isExport: true });
    return declared.spills ? undefined : inner;
  }

  /** At the top of a file, `const { total } = prices` is an import if `prices` is a module. */
  private takeAsImport(node: Node, declared: Declaration, frame: Frame): boolean {
    const { pick, type } = declared;
    if (!pick || frame.outer) return false;
    const name = declaredName(declared);
    const isModuleImport = ({ from, path, isExport, within }: Binding): boolean =>
      Boolean(from) && path.length === 0 && !isExport && within === undefined;
    const module = this.bindings.find((one) => one.name === type?.text && isModuleImport(one));
    if (!module || this.language.isExported(node, name)) return false;
    this.bindings.push({ name, from: module.from, path: [pick] });
    return true;
  }

  private addSymbol(
    node: Node,
    declared: Declaration,
    kind: SymbolKind,
    parent: number,
    frame: Frame,
  ): SymbolFacts {
    const { owner, bases = [], bodiless, arity, standsAlone } = declared;
    const name = declaredName(declared);
    const around = this.symbols[parent];
    const isMember = Boolean(owner?.length) || (around !== undefined && isType(around.kind));
    const symbol: SymbolFacts = {
      name,
      kind: (isMember && AS_MEMBER.get(kind)) || kind,
      parent: around && parent,
      owner: owner?.length ? owner : undefined,
      ...measureExtent(node, declared, this.language, this.lines),
      bodiless: bodiless || undefined,
      arity,
      standsAlone: standsAlone || undefined,
      entry: this.language.isEntry?.(node, name) || undefined,
    };
    this.symbols.push(symbol);
    this.typed.push({
      symbol,
      type: toExpression(node, declared, frame),
      bases: bases.map((base) => ({ node: base, frame })),
    });
    return symbol;
  }

  /** `self.cart = cart` declares a field, unless the class has a member of that name already. */
  private addFieldsSetOnSelf(): void {
    const known = new Set(this.symbols.map(({ parent, name }) => `${parent} ${name}`));
    for (const [node, declared, frame] of this.setOnSelf) {
      const parent = this.symbols[frame.symbol]?.parent ?? -1;
      const key = `${parent} ${declaredName(declared)}`;
      if (this.symbols[parent]?.kind !== 'class' || known.has(key)) continue;
      known.add(key);
      this.addSymbol(node, declared, 'field', parent, frame);
    }
  }
}

function declaredName({ name }: Declaration): string {
  return (typeof name === 'string' ? name : (name?.text ?? '')).slice(0, 200).replace(/\s+/g, ' ');
}

function toExpression(
  node: Node,
  { type, pick, typeSteps }: Declaration,
  frame: Frame,
): Expression | undefined {
  return type ? { node: type, frame, pick } : typeSteps && { node, frame, steps: typeSteps };
}

function markTaken(node: Node): void {
  node.isTaken = true;
  node.children.forEach(markTaken);
}

function bind(frame: Frame, name: string, local: Local): void {
  frame.locals ??= new Map();
  addTo(frame.locals, name, local);
}

function keepFromLocals(frame: Frame, name: string): void {
  if (frame.isCode) frame.notLocal = (frame.notLocal ?? new Set<string>()).add(name);
}
