/* The entry point of dist/charset.cjs, which is loaded when the first file is decoded. */
import { chardet } from 'jschardet';

export const { detectAll } = chardet;
