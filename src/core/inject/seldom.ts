/* This bundle holds the code that few tool calls need, so that the others do not load it. */

export { isCommitted } from '../../base/git/work-tree';
export { refuseBlocked } from './block';
export { sendBrief } from './brief';
export { OutdatedIndexError } from './deliver';
export { noteReads, renderInstructions, selectUnseen } from './instructions';
