/* The bundle that a hook loads only when there is indexing or capturing to do. */
export { captureMoments, captureNew, captureSoon } from '../capture/capture';
export { refreshInBackground, refreshIndexSoon } from '../indexer/refresh';
export { redactIn } from '../redact/project';
export { followEdits } from '../store/copies';
