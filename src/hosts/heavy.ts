/* The bundle that a hook loads only when there is indexing or capturing to do. */
// In a partial clone, git would fetch what it lacks, and a hook should not wait for the network.
process.env.GIT_NO_LAZY_FETCH = '1';

export { CAPTURE_LISTENERS } from '../api/capture-listeners';
export { redactForProject } from '../base/redact/project';
export { captureInHook, captureMoments, captureNew } from '../core/capture/capture';
export { openIndexWithoutWaiting } from '../core/index/refresh';
export { inheritContext } from '../core/inject/forked';
export { syncSafetyCopies } from '../core/store/safety-copies';
export { listUnsharedFiles } from '../core/store/share';
export { beforeCommit } from './flow/before-commit';
