/** A person's file as text with `\n` line ends, however their editor saved it. Undefined if it is binary. */
export function decodeText(bytes: Uint8Array): string | undefined {
  const text = decode(bytes);
  return text.includes('\0') ? undefined : text.replace(/^\uFEFF+/, '').replace(/\r+\n|\r/g, '\n');
}

/** Which UTF-16 the bytes are in, by their mark or by a first character in ASCII. */
export function utf16Of([first, second]: Uint8Array): 'utf-16le' | 'utf-16be' | undefined {
  if ((first === 0xff && second === 0xfe) || (first && second === 0)) return 'utf-16le';
  return (first === 0xfe && second === 0xff) || (first === 0 && second) ? 'utf-16be' : undefined;
}

function decode(bytes: Uint8Array): string {
  const wide = utf16Of(bytes);
  if (wide) return new TextDecoder(wide).decode(bytes);
  try {
    return new TextDecoder('utf-8', { fatal: true }).decode(bytes);
  } catch {
    // Streaming avoids a shortcut in some Node versions that reads this encoding as plain Latin-1.
    return new TextDecoder('windows-1252').decode(bytes, { stream: true });
  }
}
