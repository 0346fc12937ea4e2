export type OnProgress = (what: string, done: number, total: number) => void;
