/** Long work says how far it has come. */
export type OnProgress = (what: string, done: number, total: number) => void;
