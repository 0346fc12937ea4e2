import type { CaptureListener } from '../core/capture/listener';
import { distilListener } from '../features/distil/listener';
import { transcriptsListener } from '../features/transcripts/queue';

/** The features that take part in every capture, whether a hook, a command or a tool starts it. */
export const CAPTURE_LISTENERS: CaptureListener[] = [distilListener, transcriptsListener];
