/** A callback by which long work reports its progress. */
export type OnProgress = (what: string, done: number, total: number) => void;
