/* Imports files, folders and URLs as entries, bundled as dist/import.cjs, which only `heed import` loads. */

import path from 'node:path';
import type { Project } from '../../base/project/project';
import { requireGit } from '../../base/project/project';
import { createRedactor } from '../../base/redact/project';
import { decodeText, detectUnicode } from '../../base/util/decode';
import { errorMessage, HeedError, systemCode } from '../../base/util/errors';
import { findFences } from '../../base/util/fences';
import { realPath, tryStat } from '../../base/util/files';
import type { OnProgress } from '../../base/util/progress';
import { discoverSources } from '../../core/sources/discover';
import { ImportLog } from '../../core/store/import-log';
import {
  contentHash,
  type ImportedDocument,
  type ImportOptions,
  type ImportOrigin,
  type ImportOutcome,
  ImportWriter,
} from '../../core/store/imports';
import { asObject, type Json } from '../../core/transcripts/values';
import { isJsonl } from '../export/jsonl';
import type { Chat } from './chats/chat';
import { holdsChats, isManifest, isZipOfChats, readChats, withoutExportExtras } from './chats/exports';
import { mayHoldPlainChats, readPlainChats } from './chats/plain';
import { readAllRecords } from './chats/records';
import { isSlackDay, SlackExports } from './chats/slack-export';
import { Converter } from './converter';
import { convertDocument, sizeLimit } from './document';
import { decodeDocument } from './encoding';
import { listFolderItems, listZipItems } from './folder';
import { type DocumentFormat, decodeHead, detectFormat, formatByName, isEncrypted } from './format';
import { fileItem, type ImportItem, readItem, readItemHead, readStream } from './item';
import { JsonlImport } from './jsonl';
import { LIMITS, refuseAbove } from './limits';
import type { ReviewComment } from './reviews/comments';
import { holdsReviewComments, parseComments } from './reviews/comments';
import { fetchComments } from './reviews/github';
import { draftFromReviews } from './reviews/reviews';
import { fetchUrlItem, isUrl, shownUrl } from './url';
import { openZip, type Zip } from './zip';

export interface ImportRequest extends ImportOptions {
  /** Only documents and conversations with this in their title or source. */
  match?: string;
  encoding?: string;
  /** With this, the source `reviews` stands for the repository's review comments from that time on. */
  since?: number;
  onProgress: OnProgress;
}

export interface ImportResult {
  results: ImportOutcome[];
  redacted: string[];
}

const FORMATS =
  "heed imports markdown, text, HTML, PDF, DOCX, PPTX, XLSX, CSV, EPUB, VTT, SRT, chats, GitHub's review comments and its own JSONL.";

/** Imports each file, folder or URL. A failure is reported in its own result, and does not stop the rest. */
export async function importAll(
  project: Project,
  named: string[],
  request: ImportRequest,
): Promise<ImportResult> {
  // Counts are nested, as pages are within files, so the end of one count must not end the progress bar.
  const onProgress: OnProgress = (what, done, total) => {
    if (done < total) request.onProgress(what, done, total);
  };
  const run = new ImportRun(project, { ...request, onProgress });
  try {
    for (const one of named) await run.importNamed(one);
    await run.retryTwins();
    await run.draftReviews();
  } finally {
    run.close();
    request.onProgress('Importing', 1, 1);
  }
  return { results: run.results, redacted: [...run.imports.redacted].sort() };
}

class ImportRun {
  results: ImportOutcome[] = [];
  readonly imports: ImportWriter;
  private readonly log: ImportLog;
  private readonly converter: Converter;
  private readonly zips: Zip[] = [];
  /** Files that were skipped as copies of a doc. Each is retried if a later file changes that doc. */
  private readonly twins = new Map<ImportOutcome, () => Promise<void>>();
  /** Review comments by their source. They are compared at the end, since one point spans several files. */
  private readonly reviews = new Map<string, ReviewComment[]>();
  private sources?: Set<string>;

  constructor(
    private readonly project: Project,
    private readonly request: ImportRequest,
  ) {
    this.log = new ImportLog(project);
    this.imports = new ImportWriter(project, this.log, request);
    this.converter = new Converter(project);
  }

  async importNamed(named: string): Promise<void> {
    const { project } = this;
    await this.tryImport(isUrl(named) ? shownUrl(named) : named, async () => {
      if (named === '-') return this.importStandardInput();
      if (named === 'reviews' && this.request.since !== undefined)
        return this.fetchReviews(this.request.since);
      if (isUrl(named)) return this.importItems([await fetchUrlItem(named)], true);
      const file = path.resolve(named);
      const stat = tryStat(file);
      if (stat?.isFile()) return this.importItems([fileItem(project, file)], true);
      if (!stat?.isDirectory())
        throw new HeedError(
          'not-found',
          named === 'reviews'
            ? 'say how far back to read review comments, as in --since 90d.'
            : 'there is no such file or folder. Check the name; a URL begins with https://.',
        );
      const { items, leadOut } = listFolderItems(project, file);
      for (const link of leadOut) this.skip(link.source, 'it is a link that leads out of the folder.');
      if (items.length === 0) throw new HeedError('invalid-input', `it holds no files to import. ${FORMATS}`);
      await this.importItems(items, false);
    });
  }

  async retryTwins(): Promise<void> {
    const updated = new Set(this.results.flatMap(({ status, files }) => (status === 'updated' ? files : [])));
    for (const [outcome, retry] of [...this.twins]) {
      if (!outcome.files.some((file) => updated.has(file))) continue;
      this.results = this.results.filter((other) => other !== outcome);
      await this.tryImport(outcome.source, retry);
    }
  }

  async draftReviews(): Promise<void> {
    const [source] = this.reviews.keys();
    if (!source) return;
    const comments = [...this.reviews.values()].flat();
    await this.tryImport(source, async () => {
      this.results.push(...draftFromReviews(requireGit(this.project), source, comments, this.request));
    });
  }

  close(): void {
    this.converter.close();
    for (const zip of this.zips) zip.close();
    if (!this.request.dryRun) this.log.save();
  }

  private async importStandardInput(): Promise<void> {
    const bytes = await readStream(process.stdin, LIMITS.jsonl);
    if (holdsReviewComments(decodeHead(bytes.subarray(0, 16 * 1024))))
      this.readReviews('standard input', bytes);
    else await this.importJsonl('standard input', bytes);
  }

  /** The pages that arrived before a failure still count. */
  private async fetchReviews(since: number): Promise<void> {
    const comments: ReviewComment[] = [];
    for await (const page of fetchComments(this.project.root, since, this.request.onProgress)) {
      comments.push(...page);
      this.reviews.set('reviews', comments);
    }
  }

  private readReviews(source: string, bytes: Buffer): void {
    const comments = parseComments(decodeText(bytes, detectUnicode(bytes)) ?? '\0');
    if (comments.length === 0)
      throw new HeedError(
        'invalid-input',
        'its review comments lack `id`, `body`, `path` or `html_url`. Save them as GitHub sends them.',
      );
    this.reviews.set(source, [...(this.reviews.get(source) ?? []), ...comments]);
  }

  private async importItems(all: ImportItem[], isNamed: boolean): Promise<void> {
    const items = withoutExportExtras(all);
    const slack = new SlackExports(this.project, all);
    const months = new Map<string, [ImportItem, ...ImportItem[]]>();
    for (const [i, item] of items.entries()) {
      await this.tryImport(item.source, async () => {
        if (!isNamed && !formatByName(item.name))
          return this.skip(item.source, 'heed does not import this format.');
        const head = slack.isListed(item) ? undefined : await readItemHead(item);
        if (head && !isSlackDay(item, decodeHead(head))) return this.importItem(item, head, isNamed);
        const month = item.identity.slice(0, -'-dd.json'.length);
        months.set(month, [...(months.get(month) ?? []), item] as [ImportItem, ...ImportItem[]]);
      });
      if (!isNamed) this.request.onProgress('Reading files', i + 1, items.length);
    }
    const secret = new Set<string>();
    for (const [i, days] of [...months.values()].entries()) {
      const channel = path.posix.dirname(days[0].source);
      await this.tryImport(channel, async () => {
        if (await slack.isPrivate(days[0])) secret.add(channel);
        else await this.importSlackMonth(slack, days);
      });
      this.request.onProgress('Importing months of Slack channels', i + 1, months.size);
    }
    for (const channel of secret)
      this.skip(
        channel,
        'it is a private channel or a direct message. To import it, name its unpacked folder.',
      );
  }

  private async importItem(item: ImportItem, head: Buffer, isNamed: boolean): Promise<void> {
    const refuse = (why: string): void => this.refuse(item, isNamed, why);
    const format = detectFormat(item, head);
    if (item.size === 0 && format !== 'jsonl') return refuse('it is empty.');
    if (isEncrypted(head))
      throw new HeedError('invalid-input', 'it is encrypted. Decrypt it, and import the result.');
    const isJson = format === 'json' || format === 'jsonl';
    if (isJson && findFences(decodeHead(head).split('\n')).length > 0)
      return refuse('its JSON is inside a markdown fence. Remove the fence, and any text around it.');
    if (isJson && holdsReviewComments(decodeHead(head)))
      return this.readReviews(item.source, await readItem(item, LIMITS.jsonl));
    switch (format) {
      case undefined:
        return refuse(`heed does not import this format. ${FORMATS} Save it as one of those.`);
      case 'zip': {
        if (item.isZipped) return this.importInnerZip(item);
        const zip = await openZip(item.path ?? (await readItem(item, LIMITS.document)));
        this.zips.push(zip);
        const items = listZipItems(item, zip);
        return items.length > 0 ? this.importItems(items, false) : refuse('it holds no files to import.');
      }
      case 'json':
        if (mayHoldPlainChats(decodeHead(head))) return this.importPlainChats(item, format, isNamed);
        if (holdsChats(item, decodeHead(head))) return this.importChats(item);
        return refuse(
          isManifest(item, decodeHead(head))
            ? "if this is the manifest of Claude's export, it only lists the zips that hold the chats. Download those from the links in it, and import them."
            : "this JSON is no export of ChatGPT, Claude or Slack, no chat of `role` and `content`, and no list of GitHub's review comments.",
        );
      case 'jsonl':
        // JSONL can hold patterns, which are sent to agents, so it is never imported along with other files.
        if (!isNamed || item.web) return refuse('JSONL is imported only from a file that you name.');
        if (!isJsonl(decodeHead(head)) && mayHoldPlainChats(decodeHead(head)))
          return this.importPlainChats(item, format, isNamed);
        return this.importJsonl(item.source, await readItem(item, LIMITS.jsonl));
      default:
        if (this.isSource(item)) return this.skip(item.source, 'heed already reads it where it is.');
        return this.importDocument(item, format, isNamed);
    }
  }

  /** Only a zip of chats is opened, and no zip inside it, so that nesting cannot multiply the limits. */
  private async importInnerZip(item: ImportItem): Promise<void> {
    if (!isZipOfChats(item))
      return this.skip(item.source, 'it is a zip in a zip. Unpack the outer one first.');
    if (item.size > LIMITS.innerZip)
      throw new HeedError(
        'too-large',
        'it is too large to read inside another zip. Unpack the outer one, and import this.',
      );
    const items = listZipItems(item, await openZip(await readItem(item, LIMITS.innerZip)));
    const chats = items.filter(({ name }) => formatByName(name) === 'json');
    if (chats.length === 0) return this.skip(item.source, 'it holds no conversations.');
    return this.importItems(chats, false);
  }

  private async importDocument(item: ImportItem, format: DocumentFormat, isNamed: boolean): Promise<void> {
    const { encoding, onProgress, match } = this.request;
    const bytes = await readItem(item, sizeLimit(format));
    const { identity, source, isOutside } = item;
    const origin = { identity, source, isOutside, isNamed, hash: contentHash(bytes) };
    const known = this.imports.findKnownOutcome(origin);
    // The same bytes give another text under another encoding.
    const isSettled = known && !(encoding && known.status === 'unchanged' && !known.message);
    if (isSettled && !match) return this.recordKnown(known, () => this.importDocument(item, format, isNamed));
    const onPage = (done: number, total: number): void =>
      onProgress(`Reading the pages of ${item.name}`, done, total);
    const options = { converter: this.converter, encoding, onPage };
    const { note, ...document } = await convertDocument(item, format, bytes, options);
    if (!this.matches(document.title, item.source)) return;
    if (isSettled) return this.recordKnown(known, () => this.importDocument(item, format, isNamed));
    if (!document.body.trim()) return this.refuse(item, isNamed, 'it has no text.');
    this.save(origin, document, note);
  }

  private recordKnown(outcome: ImportOutcome, retry: () => Promise<void>): void {
    this.results.push(outcome);
    if (outcome.message) this.twins.set(outcome, retry);
  }

  private async importChats(item: ImportItem): Promise<void> {
    const onBytes = (done: number): void =>
      this.request.onProgress(`Importing ${item.name}, in KB`, done >> 10, item.size >> 10);
    for await (const chat of readChats(item, onBytes)) await this.importChat(chat);
  }

  private async importPlainChats(
    item: ImportItem,
    format: 'json' | 'jsonl',
    isNamed: boolean,
  ): Promise<void> {
    const { text, note } = decodeDocument(await readItem(item, LIMITS.document), this.request.encoding);
    const { chats, unreadRecords } = readPlainChats(text, format === 'jsonl', createRedactor(this.project));
    if (chats.length === 0)
      return this.refuse(
        item,
        isNamed,
        'it holds no list of messages in which a `user` or an `assistant` says something.',
      );
    if (unreadRecords > 0)
      this.skip(
        item.source,
        `conversations in which no \`user\` or \`assistant\` has text in \`content\` are left out: ${unreadRecords}.`,
      );
    for (const [i, { key, note: unread, ...chat }] of chats.entries()) {
      const fragment = key === undefined ? '' : `#${key}`;
      const place = {
        identity: item.identity + fragment,
        isOutside: item.isOutside,
        isNamed: isNamed && !fragment,
      };
      await this.importChat(
        { ...chat, source: item.source + fragment },
        { ...place, hash: contentHash(chat.body) },
        [note, unread].filter(Boolean).join(' ') || undefined,
      );
      this.request.onProgress(`Importing the conversations of ${item.name}`, i + 1, chats.length);
    }
  }

  private async importSlackMonth(slack: SlackExports, days: [ImportItem, ...ImportItem[]]): Promise<void> {
    const before = this.results.length;
    const messages: Json[][] = [];
    for (const day of days)
      await this.tryImport(day.source, async () => void messages.push(await readAllRecords(day)));
    const chat = await slack.convertMonth(days, messages.flat());
    // A month that lacks a day must not replace one that has it.
    const isPartial = this.results.length > before;
    if (!(isPartial && this.imports.has(chat.source))) await this.importChat(chat);
  }

  /** An export's conversation is known by its id. `file` is for one that is known only by its file. */
  private async importChat(
    { source, ...chat }: Chat,
    file?: Omit<ImportOrigin, 'source'>,
    note?: string,
  ): Promise<void> {
    if (!chat.body || !this.matches(chat.title, source)) return;
    await this.tryImport(source, async () => {
      refuseAbove(LIMITS.text, Buffer.byteLength(chat.body), 'its text is');
      const origin = { identity: source, source, hash: contentHash(`${source}\n${chat.body}`), ...file };
      const known = this.imports.findKnownOutcome(origin);
      if (known) this.results.push(known);
      else this.save(origin, chat, note);
    });
  }

  private async importJsonl(source: string, bytes: Buffer): Promise<void> {
    const lines = (decodeText(bytes) ?? '\0').split('\n');
    if (lines.some((line) => line.trim()) && !lines.some(isJsonl))
      throw new HeedError('invalid-input', "it is not heed's JSONL. Write that with `heed export jsonl`.");
    const store = new JsonlImport(this.project, this.log, this.request, this.imports.redacted);
    const names = new Set(lines.map((line) => asObject(line).file));
    for (const [i, line] of lines.entries()) {
      const place = `${source}:${i + 1}`;
      if (line.trim() && this.matches(...[asObject(line).title, asObject(line).file].map(String)))
        await this.tryImport(place, async () => void this.results.push(store.add(place, line, names)));
      this.request.onProgress('Importing entries', i + 1, lines.length);
    }
  }

  private save(origin: ImportOrigin, document: ImportedDocument, note?: string): void {
    const outcome = this.imports.save(origin, document);
    const isWritten = outcome.status === 'added' || outcome.status === 'updated';
    this.results.push({ ...outcome, message: outcome.message ?? (isWritten ? note : undefined) });
  }

  private matches(...texts: string[]): boolean {
    const match = this.request.match?.toLowerCase() ?? '';
    return texts.some((text) => text.toLowerCase().includes(match));
  }

  private isSource(item: ImportItem): boolean {
    if (!item.path) return false;
    this.sources ??= new Set(discoverSources(this.project).files.map((file) => realPath(file.path)));
    return this.sources.has(realPath(item.path));
  }

  /** A file that the person named fails. One that was found in a folder or a zip is only skipped. */
  private refuse({ source }: ImportItem, isNamed: boolean, message: string): void {
    this.results.push({ source, status: isNamed ? 'failed' : 'skipped', files: [], message });
  }

  private skip(source: string, message: string): void {
    this.results.push({ source, status: 'skipped', files: [], message });
  }

  private async tryImport(source: string, work: () => Promise<void>): Promise<void> {
    try {
      await work();
    } catch (error) {
      const cause = systemCode(error) === 'EACCES' ? 'permission is denied' : errorMessage(error);
      const message = error instanceof HeedError ? cause : `it could not be read: ${cause}.`;
      this.results.push({ source, status: 'failed', files: [], message });
    }
  }
}
