/* PHP cannot declare what an array holds, and older code declares no types at all. Its comments do both. */
import { COLLECTION } from '../facts';
import type { Declaration } from '../language';
import type { Node } from '../syntax';
import { spellQualified } from './php-names';

/** A tag, its type, and the variable that it is about. */
const TAG = /(@var|@return|@param)[ \t]+((?:[^\s<]|<[^<>\n]*>){1,200})(?:[ \t]+(\$\w+))?/g;
const ARRAY = /^(?:(?:non-empty-)?(?:array|list|iterable)<(?:[^,]+, *)?(.+)>|(.+)\[\])$/;

function spellType(node: Node, written: string): string[] | undefined {
  const [type = '', other] = written.split('|').filter((one) => !/^(?:null|false)$/.test(one));
  const [, inBrackets, before] = ARRAY.exec(type) ?? [];
  const name = /^\??([\\$]?[\w\\]+)(?:<.*>)?$/.exec(inBrackets ?? before ?? type)?.[1];
  if (!name || other) return undefined;
  return [...spellQualified(node, name), ...((inBrackets ?? before) ? [COLLECTION] : [])];
}

/** The declared type if it names a class, and else what a tag in the comment above `documented` says. */
export function readType(
  declared: Node | undefined,
  documented: Node | undefined,
  tag: string,
  variable?: string,
): Pick<Declaration, 'type' | 'typeSteps'> {
  const comment = documented?.previous;
  if (comment?.type !== 'comment' || declared?.find(['named_type']).length) return { type: declared };
  const found = [...comment.text.matchAll(TAG)].find(
    (one) => one[1] === tag && (!variable || one[3] === variable),
  );
  return { typeSteps: spellType(comment, found?.[2] ?? '') };
}
