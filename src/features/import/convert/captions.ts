/* Turns the cues of a WebVTT or SRT file into paragraphs, each with its time and its speaker. */
import { ParseErrorCode, parseTextStream, type VTTCue } from 'media-captions';
import { HeedError } from '../../../base/util/errors';
import { clip, formatCount } from '../../../base/util/text';
import { corruptFile } from '../limits';
import type { HtmlConversion } from './job';

/** What one speaker says in one cue, or in a paragraph of them. Times are in seconds. */
interface Speech {
  start: number;
  end: number;
  speaker?: string;
  text: string;
}

const TIMING = /^\d+:\d.*-->/gm;
/** Empty lines that no cue, comment or style follows. */
const GAP_IN_CUE = /(?<=[^\n])\n{2,}(?!\n|$|(?:.+\n)?.*-->|NOTE\b|STYLE\b|REGION\b)/g;
/** The end of a cue's text, if the next cue's number or times follow at once. */
const MISSING_GAP = /\n(?=(?:\d+\n)?\d+:\d.*-->)(?<!(?:^(?!WEBVTT)|\n\n)[^\n>]*\n|\n\n)/g;
/** The tags that players know. Any other text in angle brackets, such as `List<T>`, was said. */
const MARKUP = /<\/?(?:[bciuv]|font|lang|ruby|rt)(?:[ .][^<>]*)?>|<\d[\d:.]*>|\{\\[^{}]*\}/g;
/** `Name: ` as Zoom writes it, or `[SPEAKER_00]: ` as transcribers do. */
const LABEL = /^(?:>> ?|&gt;&gt; ?)?\[?(\p{L}[^:[\]]{0,59}?)\]?: +/u;
/** How captions without names show that someone else speaks. */
const NEW_SPEAKER = /^(?:>>|&gt;&gt;|[-–](?![\d-])) */;
const SENTENCE_END = /[.!?…。！？]["'”’)\]]?$/;
const PAUSE_SECONDS = 3;
const PARAGRAPH_CHARS = 400;
const HEADING_SECONDS = 300;

export async function readCaptions(text: string): Promise<HtmlConversion> {
  const { cues, note } = await parseCues(text);
  const paragraphs = joinParagraphs(withLabelsAsSpeakers(withoutRolledLines(cues.map(splitLines))));
  const hasHours = paragraphs.some(({ start }) => start >= 3600);
  const period = (speech?: Speech): number => Math.floor((speech?.start ?? -1) / HEADING_SECONDS);
  const isLong = period(paragraphs[0]) !== period(paragraphs.at(-1));
  const blocks = paragraphs.map((paragraph, i) => {
    const time = new Date(paragraph.start * 1000).toISOString().slice(hasHours ? 11 : 14, 19);
    const heading = isLong && period(paragraph) !== period(paragraphs[i - 1]) ? `<h2>From ${time}</h2>` : '';
    // A cue's entities are HTML's, so only its brackets need escaping.
    const [speaker, said] = [paragraph.speaker, paragraph.text].map((part) => part?.replaceAll('<', '&lt;'));
    return `${heading}<p>${speaker ? `<b>${speaker}</b> ` : ''}(${time}) ${said}</p>`;
  });
  return { html: blocks.join(''), note };
}

async function parseCues(given: string): Promise<{ cues: VTTCue[]; note?: string }> {
  // The parser ends a cue at an empty line and at no other, and drops any text up to the next cue.
  const text = given
    .replace(/^[ \t]+|(?<![ \t])[ \t]+$/gm, '')
    .replace(GAP_IN_CUE, '\n')
    .replace(MISSING_GAP, '\n\n');
  const lines = text.split('\n');
  const type = /^\s*WEBVTT/.test(text) ? 'vtt' : 'srt';
  // Its `parseText` queues every line at once, and Node takes quadratic time to empty such a queue.
  const { cues, errors } = await parseTextStream(ReadableStream.from(lines), {
    type,
    errors: true,
  });
  const fault = errors.find(({ code }) => code === ParseErrorCode.BadTimestamp);
  if (fault) throw corruptFile(`the times in "${clip(lines[fault.line - 1] ?? '', 60)}" cannot be read`);
  const timings = text.match(TIMING)?.length ?? 0;
  if (timings === 0)
    throw new HeedError(
      'invalid-input',
      'it holds no captions: no line gives the times of one. Export it again, as WebVTT or SRT.',
    );
  const unshown = timings - cues.length;
  return {
    cues,
    note:
      unshown > 0
        ? `captions that last no time are left out: ${formatCount(unshown, 'caption')}.`
        : undefined,
  };
}

/** A voice tag names the speaker up to the next one, or to the end of its cue. */
function splitLines({ startTime: start, endTime: end, text }: VTTCue): Speech[] {
  return text.split(/(?=<v[ .])/).flatMap((voiced) => {
    const speaker = /^<v(?:\.\S+)? ([^<>]+)>/.exec(voiced)?.[1]?.trim();
    const lines = voiced
      .replace(MARKUP, '')
      .replace(/&nbsp;|\u00a0/g, ' ')
      .split('\n');
    return lines.flatMap((line) => (line.trim() ? { start, end, speaker, text: line.trim() } : []));
  });
}

/** Live and automatic captions roll upwards, so many cues begin with the lines that the last one ended with. */
function withoutRolledLines(cues: Speech[][]): Speech[][] {
  const fresh = cues.map((lines, i) => {
    const shown = cues[i - 1]?.map(({ text }) => text) ?? [];
    const first = lines.findIndex(({ text }) => !shown.includes(text));
    return first < 0 ? [] : lines.slice(first);
  });
  const rolled = cues.filter((lines, i) => lines.length !== fresh[i]?.length);
  return rolled.length > Math.max(1, cues.length / 3) ? fresh : cues;
}

/** Words before a colon are a name only where most cues begin so. Elsewhere they are part of a sentence. */
function withLabelsAsSpeakers(cues: Speech[][]): Speech[] {
  const labelled = cues.filter(([first]) => first && !first.speaker && LABEL.test(first.text));
  if (labelled.length <= cues.length / 2) return cues.flat();
  const names = new Set(labelled.map(([first]) => LABEL.exec(first?.text ?? '')?.[1]));
  return cues.flatMap((lines) => {
    let speaker: string | undefined;
    return lines.map((line) => {
      const [label = '', name] = LABEL.exec(line.text) ?? [];
      if (!names.has(name)) return { ...line, speaker };
      speaker = name;
      return { ...line, speaker, text: line.text.slice(label.length) };
    });
  });
}

function joinParagraphs(lines: Speech[]): Speech[] {
  const paragraphs: Speech[] = [];
  for (const line of lines) {
    const open = paragraphs.at(-1);
    if (!open || beginsParagraph(open, line)) {
      paragraphs.push({ ...line, text: line.text.replace(NEW_SPEAKER, '') });
      continue;
    }
    // Chinese and Japanese have no spaces between words.
    const isUnspaced = /^[\u3000-\u9fff\uff00-\uffef]{2}$/.test(`${open.text.at(-1)}${line.text[0]}`);
    open.text += (isUnspaced ? '' : ' ') + line.text;
    open.end = line.end;
  }
  return paragraphs;
}

function beginsParagraph(open: Speech, line: Speech): boolean {
  if (open.speaker !== line.speaker || NEW_SPEAKER.test(line.text)) return true;
  // Automatic captions have no full stops, so a longer pause or paragraph has to do.
  const patience = SENTENCE_END.test(open.text) ? 1 : 2;
  return line.start - open.end >= PAUSE_SECONDS * patience || open.text.length >= PARAGRAPH_CHARS * patience;
}
