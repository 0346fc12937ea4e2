interface Annotation {
  level: 'error' | 'warning' | 'notice';
  file?: string | null;
  line?: number | null;
  title?: string;
  message: string;
}

/** Formats a GitHub Actions workflow command. Line ends are escaped, so no text can start another command. */
export function formatAnnotation({ level, file, line, title, message }: Annotation): string {
  const properties = Object.entries({ file, line, title })
    .filter(([, value]) => value)
    .map(([name, value]) => `${name}=${String(value).replace(/[%\r\n:,]/g, encodeURIComponent)}`);
  return `::${[level, properties.join(',')].join(' ').trim()}::${message.replace(/[%\r\n]/g, encodeURIComponent)}`;
}
