/* What heed may assume about an entry from its source. Code should test a trait, not a source's name. */

export interface SourceTraits {
  /** Its files are in `.heed/`, in heed's own format. Only these are rewritten, and held to that format. */
  isStore?: true;
  /** Set if heed wrote its entries and nobody has confirmed them. Readers see it in place of their kind. */
  unconfirmedLabel?: string;
  /** Its entries wait for review, and only their own error brings them up. */
  isDraft?: true;
  /** Its entries are the lines of this clone's checklists. */
  isChecklist?: true;
  /** Its entries have been through no commit here, so they neither hold a call nor fail a check. */
  isUnreviewed?: true;
  /** A teammate's clone does not have its entries. */
  isLocal?: true;
  /** It was written for no one repository, so its paths cite no file of this one. */
  isPortable?: true;
  /** Its entries are stated by commits, and have no file. */
  isInCommits?: true;
  /** A short entry is one rule. In another tool's file, one section may list dozens. */
  holdsOneRule?: true;
  /** Its files are a host's standing instructions, which that host may load itself. */
  isInstructions?: true;
  /** Its tool lets a rule be a link to another file. */
  mayLink?: true;
  /** Its files are numbered decision records. */
  isRecords?: true;
}

const TRAITS = {
  store: { isStore: true, holdsOneRule: true },
  claude: { isInstructions: true },
  agents: { isInstructions: true },
  cursor: { mayLink: true },
  copilot: { mayLink: true },
  kiro: { mayLink: true },
  windsurf: { mayLink: true },
  devin: { mayLink: true },
  cline: { mayLink: true },
  adr: { isRecords: true },
  solutions: {},
  folder: {},
  personal: { isLocal: true, isPortable: true },
  pack: { isPortable: true, holdsOneRule: true },
  worktree: { isLocal: true, isUnreviewed: true, holdsOneRule: true },
  draft: { isLocal: true, isUnreviewed: true, isDraft: true, unconfirmedLabel: 'unconfirmed draft' },
  checklist: { isLocal: true, isUnreviewed: true, isChecklist: true, unconfirmedLabel: 'checklist line' },
  trailer: { isInCommits: true, holdsOneRule: true },
  chronicle: { isInCommits: true, holdsOneRule: true },
} satisfies Record<string, SourceTraits>;

export type SourceName = keyof typeof TRAITS;

export const SOURCE_NAMES = /* @__PURE__ */ Object.keys(TRAITS) as SourceName[];

export function sourceTraits({ source }: { source: SourceName }): SourceTraits {
  return TRAITS[source];
}

export const isInStore = (entry: { source: SourceName }): boolean => sourceTraits(entry).isStore === true;

export const isDraft = (entry: { source: SourceName }): boolean => sourceTraits(entry).isDraft === true;

/** Drafts, and the lines of a clone's own checklists. */
export const isUnconfirmed = (entry: { source: SourceName }): boolean =>
  'unconfirmedLabel' in sourceTraits(entry);
