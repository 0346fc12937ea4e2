import { CALL, type Chain, ELEMENT, ROOT, stepName } from './facts';
import { type Language, splitMember } from './language';
import type { Node } from './syntax';

/** A longer chain is cut to its last name: hardly any is followed that far. */
const MAX_STEPS = 10;

export interface Local {
  /** The offset from which it is visible. */
  from: number;
  /** Its number, if it is a symbol. */
  symbol?: number;
  type?: Expression;
  /** A class's member, which is never visible before its declaration. */
  isMember?: boolean;
}

/** A block or a symbol, and the locals declared in it. */
export interface Frame {
  outer?: Frame;
  node: Node;
  /** The number of the innermost symbol around it, or -1. */
  symbol: number;
  /** Variables here are locals, not symbols. */
  isCode: boolean;
  locals?: Map<string, Local[]>;
  /** Names that mean a symbol or an import here, though they are set as a local would be. */
  notLocal?: Set<string>;
}

export interface Expression {
  node: Node;
  frame: Frame;
  pick?: string;
  /** Its steps, if they are not the node's. */
  steps?: string[];
}

/** Turns expressions into chains. It runs after the whole file has been walked, when every local is known. */
export class ChainBuilder {
  private readonly types = new Map<Local, string[]>();

  /** In Java and Ruby, a call with no object names a method, and never a variable. */
  private readonly callsSkipLocals: boolean;

  constructor(private readonly language: Language) {
    this.callsSkipLocals = Object.values(language.calls).includes('');
  }

  /** Undefined for a plain local or `this`, which refer to no symbol. */
  forReference(node: Node, frame: Frame, steps = this.toSteps(node)): Chain | undefined {
    const root = steps[0] ?? '';
    if (steps.length === 1) {
      const local = this.findLocal(root, node, frame);
      // After `const { total } = cart`, `total()` calls `cart.total`.
      if (local?.type?.pick && local.type.pick !== ELEMENT && root.endsWith(CALL)) {
        const member = this.forType(local.type);
        return member && member + CALL;
      }
      if (local ? local.symbol === undefined : this.keyword(root)) return undefined;
    }
    return this.expand(steps, node, frame, 0).join('.');
  }

  forType(expression: Expression): Chain | undefined {
    const steps = this.typeSteps(expression, 0);
    return steps[0] === ROOT.unknown ? undefined : steps.join('.');
  }

  private typeSteps({ node, frame, pick, steps = this.toSteps(node) }: Expression, depth: number): string[] {
    return this.expand([...steps, ...(pick ? [pick] : [])], node, frame, depth);
  }

  private toSteps(node: Node | undefined, room = MAX_STEPS): string[] {
    if (!node || room === 0) return [ROOT.unknown];
    const { calls, standsFor, names, self, base } = this.language;
    const mark = node.isCalled ? CALL : '';
    const spelled = this.language.spells?.[node.type]?.(node);
    if (spelled) return spelled.with(-1, spelled.at(-1) + mark);
    const sides = splitMember(node, this.language);
    if (sides) {
      const { object, name } = sides;
      // C++ nests `a::b::c` to the right, and `a.b<T>` wraps its name.
      const own = name?.children[0] ? this.toSteps(name, room - 1) : [name?.text ?? ROOT.unknown];
      // `std::unique_ptr<Cart>` stands for `Cart`, not for `std::Cart`.
      const inner = name && standsFor[name.type]?.(name);
      if (inner && inner.parent !== name && !node.isCalled) return own;
      own[own.length - 1] += mark;
      return object ? this.toSteps(object, room - 1).concat(own) : own;
    }
    const callee = calls[node.type];
    if (callee) return this.toSteps(node.get(callee), room);
    const [part, step] = this.language.collections?.[node.type]?.(node) ?? [];
    if (step) return [...this.toSteps(part, room - 1), step];
    const inner = standsFor[node.type];
    if (inner) return this.toSteps(inner(node), room);
    const word = node.children.length === 0 ? node.text : ROOT.unknown;
    return [names.includes(node.type) || self.includes(word) || word === base ? word + mark : ROOT.unknown];
  }

  private expand(steps: string[], node: Node, frame: Frame, depth: number): string[] {
    const root = steps[0] ?? '';
    const keyword = this.keyword(root);
    if (keyword) return steps.with(0, keyword);
    const local = this.findLocal(root, node, frame);
    if (!local) return steps;
    const rest = steps.slice(1);
    const whole = this.expandLocal(local, root, depth).concat(rest);
    return whole.length > MAX_STEPS || whole[0] === ROOT.unknown ? [ROOT.unknown, ...rest.slice(-1)] : whole;
  }

  private expandLocal(local: Local, step: string, depth: number): string[] {
    if (local.symbol !== undefined) return [ROOT.local + local.symbol + (step.endsWith(CALL) ? CALL : '')];
    if (!local.type || depth > MAX_STEPS) return [ROOT.unknown];
    if (!this.types.has(local)) {
      // A placeholder is set first, so that `node = node.next` does not recurse for ever.
      this.types.set(local, [ROOT.unknown]);
      this.types.set(local, this.typeSteps(local.type, depth + 1));
    }
    return this.types.get(local) ?? [];
  }

  private keyword(step: string): string | undefined {
    const { self, base } = this.language;
    const word = stepName(step);
    if (self.includes(word)) return ROOT.self;
    return word === base ? ROOT.base : undefined;
  }

  private findLocal(step: string, node: Node, start: Frame): Local | undefined {
    if (this.callsSkipLocals && step.endsWith(CALL)) return undefined;
    const name = stepName(step);
    for (let frame: Frame | undefined = start; frame; frame = frame.outer) {
      const all = frame.locals?.get(name);
      const local =
        all?.findLast(({ from }) => from <= node.start) ??
        (this.language.hoists && all?.find(({ isMember }) => !isMember));
      const isShared = frame.notLocal?.has(name) && !(local && local.symbol !== undefined);
      if (!(local || isShared) || this.language.precedes?.(node, frame.node)) continue;
      return (!isShared && local) || undefined;
    }
    return undefined;
  }
}
