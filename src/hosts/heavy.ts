/* The bundle that a hook loads only when there is indexing or capturing to do. */
// In a partial clone, git would fetch what it lacks, and a hook should not wait for the network.
process.env.GIT_NO_LAZY_FETCH = '1';

export { captureMoments, captureNew, captureSoon } from '../capture/capture';
export { refreshInBackground, refreshIndexSoon } from '../indexer/refresh';
export { inheritContext } from '../inject/forked';
export { redactIn } from '../redact/project';
export { followEdits } from '../store/copies';
export { unsharedFiles } from '../store/share';
