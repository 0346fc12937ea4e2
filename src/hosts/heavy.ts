/* The bundle that a hook loads only when there is indexing or capturing to do. */
// In a partial clone, git would fetch what it lacks, and a hook should not wait for the network.
process.env.GIT_NO_LAZY_FETCH = '1';

export { CAPTURE_LISTENERS } from '../api/capture-listeners';
export { redactIn } from '../base/redact/project';
export { captureMoments, captureNew, captureSoon } from '../core/capture/capture';
export { refreshInBackground, refreshIndexSoon } from '../core/index/refresh';
export { inheritContext } from '../core/inject/forked';
export { followEdits } from '../core/store/copies';
export { unsharedFiles } from '../core/store/share';
