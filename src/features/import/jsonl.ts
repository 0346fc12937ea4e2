import fs from 'node:fs';
import path from 'node:path';
import type { Project } from '../../base/project/project';
import { cleanText } from '../../base/redact/project';
import { decodeText } from '../../base/util/decode';
import { errorMessage, HeedError } from '../../base/util/errors';
import { tryStat } from '../../base/util/files';
import { clip } from '../../base/util/text';
import { MARKDOWN_FILE } from '../../core/sources/walk';
import type { ImportLog } from '../../core/store/import-log';
import { contentHash, type ImportOptions, type ImportOutcome } from '../../core/store/imports';
import { listStoreFiles, listStores } from '../../core/store/layout';
import { currentStore } from '../../core/store/names';
import { checkImport, importEntry, listRedactions } from '../../core/store/writer';
import { asObject } from '../../core/transcripts/values';
import { findFileFault, JSONL_FORMAT, readEntryFacts } from '../export/jsonl';

/** Line ends and encodings differ between checkouts, so the hash ignores them. */
const hashContent = (bytes: Buffer): string => contentHash(decodeText(bytes) ?? bytes);

/** Puts the lines of an export into this store. */
export class JsonlImport {
  private readonly filesById = new Map<string, string>();
  private readonly met = new Set<string>();

  constructor(
    private readonly project: Project,
    private readonly log: ImportLog,
    private readonly options: ImportOptions,
    private readonly redacted: Set<string>,
  ) {
    for (const { name, file } of listStoreFiles(project).entries) {
      const { id } = readEntryFacts(name, this.read(file) ?? Buffer.alloc(0));
      if (id) this.filesById.set(id, file);
    }
  }

  /** `names` are all the files that the export holds. */
  add(source: string, line: string, names: Set<unknown>): ImportOutcome {
    const { project, log, options } = this;
    const { name, bytes, note } = this.readContent(line);
    if (this.met.has(name))
      throw new HeedError('invalid-input', `an earlier line also holds ${name}. Remove one of the two.`);
    this.met.add(name);

    const file = this.findDestination(name, bytes, names);
    const old = this.read(file);
    const [had, has] = [old && hashContent(old), hashContent(bytes)];
    const files = [file];
    const result = (status: ImportOutcome['status'], message?: string): ImportOutcome => ({
      source,
      status,
      files,
      message,
    });
    if (had === has) {
      log.set(file, has);
      return result('unchanged');
    }
    const isEdited = had !== undefined && had !== log.get(file);
    if (isEdited && !options.force) {
      if (log.get(file) === has) return result('unchanged');
      return result('kept', `${file} was written or edited here, and stays as it is. --force overwrites it.`);
    }
    if (options.dryRun) checkImport(project, file);
    else importEntry(project, file, bytes);
    log.set(file, has);
    const overwritten = `the edits in ${file} ${options.dryRun ? 'would be' : 'were'} overwritten.`;
    return result(old ? 'updated' : 'added', isEdited ? overwritten : note);
  }

  private readContent(line: string): { name: string; bytes: Buffer; note?: string } {
    const { heed, file: name, text, base64, hash } = parseJsonlLine(line);
    if (typeof heed === 'number' && heed > JSONL_FORMAT)
      throw new HeedError(
        'refused',
        `it has format ${heed}, and this version reads ${JSONL_FORMAT}. Update heed.`,
      );
    const bytes =
      typeof text === 'string'
        ? Buffer.from(text)
        : typeof base64 === 'string' && Buffer.from(base64, 'base64');
    if (heed !== JSONL_FORMAT || typeof name !== 'string' || !bytes)
      throw new HeedError(
        'invalid-input',
        'it lacks `heed`, `file` or `text`. Write it with `heed export jsonl`.',
      );
    const fault = findFileFault(name, bytes.length);
    if (fault)
      throw new HeedError('invalid-input', `${JSON.stringify(clip(name, 200))} is refused: ${fault}.`);

    const decoded = decodeText(bytes);
    const secrets = listRedactions(this.project, decoded);
    if (hash === contentHash(bytes)) {
      // An unedited export is restored exactly, since a person may have meant the address or example key.
      const note = `${name} is copied as it was, with what heed would redact: ${secrets.join(', ')}.`;
      return { name, bytes, note: secrets.length > 0 ? note : undefined };
    }
    if (decoded === undefined && MARKDOWN_FILE.test(name))
      throw new HeedError('invalid-input', `${name} is binary, so it cannot be redacted. Give it as text.`);
    for (const secret of secrets) this.redacted.add(secret);
    const isClean = decoded === undefined || secrets.length === 0;
    return { name, bytes: isClean ? bytes : Buffer.from(cleanText(this.project, decoded)) };
  }

  /** Finds this store's file for the entry, by name or else by id. Otherwise returns where it would go. */
  private findDestination(name: string, bytes: Buffer, names: Set<unknown>): string {
    const { project } = this;
    const stores = listStores(project);
    const named = stores
      .map((store) => `${store}/${name}`)
      .find((file) => tryStat(path.resolve(project.root, file)));
    const moved = this.filesById.get(readEntryFacts(name, bytes).id ?? '');
    const isAnother = stores.some((store) => names.has(moved?.slice(store.length + 1)));
    return named ?? (isAnother ? undefined : moved) ?? `${currentStore(project)}/${name}`;
  }

  private read(file: string): Buffer | undefined {
    const absolute = path.resolve(this.project.root, file);
    return tryStat(absolute)?.isFile() ? fs.readFileSync(absolute) : undefined;
  }
}

function parseJsonlLine(line: string): Record<string, unknown> {
  try {
    return asObject(JSON.parse(line));
  } catch (error) {
    const where = /at position \d+/.exec(errorMessage(error))?.[0];
    throw new HeedError(
      'invalid-input',
      `it is not JSON${where ? ` ${where}` : ''}. The file may be cut short: export it again.`,
    );
  }
}
