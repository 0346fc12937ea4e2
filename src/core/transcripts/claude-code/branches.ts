import { asBlocks } from '../values';
import type { TranscriptRecord } from './records';

/** A range of indexes into a session's prompts and refusals. `to` is exclusive. */
type WordSpan = [from: number, to: number];

interface Node {
  /** An `opener` begins a turn. A `note` is a record outside the conversation, such as a hook's output. */
  role: 'opener' | 'reply' | 'result' | 'compaction' | 'note';
  /** The blocks of one reply are separate records with the same id. */
  replyId?: string;
  parent?: Node;
  children: Node[];
  /** Its place in the file, and that of the last record below it. */
  place: number;
  lastPlace: number;
  words: WordSpan;
}

/**
 * The tree of a transcript's records. A rewind leaves no mark: the next turn just names an earlier record as
 * its parent. Parallel calls, compaction and a lost line also leave records off the newest chain, so only a
 * branch that a later turn has replaced counts as rewound.
 */
export class Branches {
  private readonly nodes = new Map<string, Node>();
  /** A made-up parent for a conversation's first turns, so that a rewind to the start is like any other. */
  private readonly starts = new Map<unknown, Node>();

  add(record: TranscriptRecord, words: WordSpan): void {
    if (!record.uuid || record.isSidechain) return;
    const node = createNode(classifyRecord(record), this.nodes.size, words);
    node.replyId = record.message?.id;
    node.parent = this.nodes.get(record.parentUuid ?? record.logicalParentUuid ?? '');
    if (record.parentUuid === null && node.role === 'opener') {
      node.parent = this.starts.get(record.sessionId) ?? createNode('note', -1, [0, 0]);
      this.starts.set(record.sessionId, node.parent);
    }
    node.parent?.children.push(node);
    this.nodes.set(record.uuid, node);
  }

  findRewound(): WordSpan[] {
    const nodes = [...this.nodes.values()];
    for (const { parent, lastPlace } of nodes.toReversed())
      if (parent) parent.lastPlace = Math.max(parent.lastPlace, lastPlace);
    const rewound = new Set<Node>();
    for (const opener of nodes.filter(({ role }) => role === 'opener')) {
      for (let node = opener; node.parent; node = node.parent) {
        // A branch that goes on afterwards is a second terminal on the same session.
        for (const other of node.parent.children)
          if (other.lastPlace < opener.place && isChained(other)) collectTurns(other, node.parent, rewound);
        if (node.parent.role !== 'note') break;
      }
    }
    return Array.from(rewound, ({ words }) => words);
  }
}

function createNode(role: Node['role'], place: number, words: WordSpan): Node {
  return { role, place, lastPlace: place, children: [], words };
}

function classifyRecord({ type, subtype, isCompactSummary, message }: TranscriptRecord): Node['role'] {
  if (subtype === 'compact_boundary' || isCompactSummary) return 'compaction';
  if (type !== 'user') return type === 'assistant' ? 'reply' : 'note';
  return asBlocks(message?.content).some((block) => block.type === 'tool_result') ? 'result' : 'opener';
}

/** A converted transcript may give every record a null parent, and then none of them replaces another. */
function isChained({ parent, children }: Node): boolean {
  return parent?.place !== -1 || children.length > 0;
}

/** Adds a branch from its first new turn or reply on. Earlier nodes are parallel calls of the old reply. */
function collectTurns(branch: Node, fork: Node, rewound: Set<Node>): void {
  const waiting = [branch];
  for (let node = waiting.pop(); node; node = waiting.pop()) {
    if (rewound.has(node)) continue;
    const isNew = node.role === 'opener' || (node.role === 'reply' && node.replyId !== fork.replyId);
    if (isNew || (node.parent && rewound.has(node.parent))) rewound.add(node);
    for (const child of node.children) waiting.push(child);
  }
}
