import { spawnSync } from 'node:child_process';
import { createHash } from 'node:crypto';
import fs from 'node:fs';
import path from 'node:path';
import { homeDir } from '../../base/project/project';
import { makeTemporaryFolder, removeTemporary } from '../../base/project/remove';
import { errorMessage, HeedError } from '../../base/util/errors';
import { attempt, renameWithRetry, writeAtomic, writeJson } from '../../base/util/files';
import type { OnProgress } from '../../base/util/progress';

const MODEL = 'Xenova/all-MiniLM-L6-v2';
const REVISION = '751bff37182d3f1213fa05d7196b954e230abad9';

const FILES = [
  {
    name: 'onnx/model_quantized.onnx',
    bytes: 22_972_370,
    sha256: 'afdb6f1a0e45b715d0bb9b11772f032c399babd23bfc31fed1c170afc848bdb1',
  },
  {
    name: 'tokenizer.json',
    bytes: 711_661,
    sha256: 'da0e79933b9ed51798a3ae27893d3c5fa4a201126cef75586296df9b4d2c62a0',
  },
];

/** WebAssembly and plain JavaScript, so nothing is compiled. */
const RUNTIME = { 'onnxruntime-web': '1.31.1', '@huggingface/tokenizers': '0.2.0' };

function cacheHome(): string {
  return path.join(process.env.XDG_CACHE_HOME || path.join(homeDir(), '.cache'), 'heed');
}

export const runtimeFolder = (): string =>
  path.join(cacheHome(), `runtime-${Object.values(RUNTIME).join('-')}`);
export const modelFile = (name: string): string =>
  path.join(cacheHome(), `model-${REVISION.slice(0, 12)}`, name);

export function isDownloaded(): boolean {
  return fs.existsSync(runtimeFolder()) && FILES.every(({ name }) => fs.existsSync(modelFile(name)));
}

/** Fetches the missing parts of the local encoder. Only `heed index` calls this. */
export async function downloadEncoder(onProgress: OnProgress): Promise<void> {
  for (const { name, bytes, sha256 } of FILES.filter((file) => !fs.existsSync(modelFile(file.name)))) {
    const url = `${process.env.HF_ENDPOINT || 'https://huggingface.co'}/${MODEL}/resolve/${REVISION}/${name}`;
    const content = await fetchAll(url, bytes, (got) =>
      onProgress(`Fetching ${MODEL} ${name}, in KB`, got >> 10, bytes >> 10),
    );
    if (createHash('sha256').update(content).digest('hex') !== sha256)
      throw new HeedError('service-failed', `${url} did not have the expected content, and was not kept`);
    writeAtomic(modelFile(name), content);
  }
  if (fs.existsSync(runtimeFolder())) return;
  const step = "Installing the encoder's runtime with npm";
  onProgress(step, 0, 1);
  installRuntime();
  onProgress(step, 1, 1);
}

async function fetchAll(url: string, limit: number, onBytes: (got: number) => void): Promise<Buffer> {
  const chunks: Uint8Array[] = [];
  let got = 0;
  try {
    const response = await fetch(url, { signal: AbortSignal.timeout(15 * 60_000) });
    if (!response.ok) throw new Error(`HTTP ${response.status}`);
    for await (const chunk of response.body ?? []) {
      chunks.push(chunk);
      got += chunk.length;
      if (got > limit) break;
      onBytes(got);
    }
  } catch (error) {
    const cause = errorMessage((error as Error).cause ?? error);
    throw new HeedError('service-failed', `${url} could not be fetched: ${cause}`);
  }
  return Buffer.concat(chunks);
}

/** Installs into a temporary folder and renames it, so that the real folder exists only when complete. */
function installRuntime(): void {
  const staging = makeTemporaryFolder(`${runtimeFolder()}.tmp-`);
  try {
    writeJson(path.join(staging, 'package.json'), { private: true, dependencies: RUNTIME });
    // It runs through a shell, since on Windows npm is a batch file.
    const npm = spawnSync('npm install --global=false --ignore-scripts --no-audit --no-fund', {
      cwd: staging,
      encoding: 'utf8',
      shell: true,
      windowsHide: true,
    });
    if (npm.status !== 0)
      throw new HeedError(
        'service-failed',
        `npm could not install the encoder's runtime: ${npm.error?.message ?? npm.stderr.trim()}`,
      );
    // Another process may have finished first.
    attempt(() => renameWithRetry(staging, runtimeFolder()));
  } finally {
    removeTemporary(staging);
  }
}
