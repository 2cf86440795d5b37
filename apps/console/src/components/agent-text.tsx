import type { ReactNode } from 'react';

/** Controls, format and direction marks, fillers, and spaces that pass for the ordinary one. Tabs and line ends stay. */
const HIDDEN = /(?![ \t\n]|\r\n)[\p{C}\p{Z}\p{Default_Ignorable_Code_Point}\u2800]/gu;

const codeOf = (character: string) =>
  `U+${(character.codePointAt(0) ?? 0).toString(16).toUpperCase().padStart(4, '0')}`;

/** For places that take only a string, such as a label. */
export const revealed = (text: string): string => text.replace(HIDDEN, (character) => `[${codeOf(character)}]`);

/** Past this many marks the rest is spelled out in plain text, since a million elements would freeze the page. */
const MAX_MARKS = 200;

function marked(text: string): ReactNode[] {
  const parts: ReactNode[] = [];
  let from = 0;
  for (const { 0: character, index } of text.matchAll(HIDDEN)) {
    if (parts.length >= MAX_MARKS * 2) break;
    parts.push(
      text.slice(from, index),
      <mark key={index} className="hidden-character" title="An invisible or direction-changing character">
        {codeOf(character)}
      </mark>,
    );
    from = index + character.length;
  }
  return [...parts, revealed(text.slice(from))];
}

/** Text that someone else wrote: never markup, never a link, and with nothing in it that cannot be seen. */
export function AgentText({ children, truncate }: { children: string; truncate?: boolean }) {
  return (
    <bdi className="agent-text" dir="ltr" data-truncate={truncate || undefined}>
      {marked(truncate ? children.slice(0, 300) : children)}
    </bdi>
  );
}
