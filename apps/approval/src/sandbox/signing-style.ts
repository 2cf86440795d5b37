export const STYLE = `
:root { color-scheme: light dark; --back: #f3f4f7; --card: #fff; --ink: #191c26; --soft: #565c6b; --line: #d9dce4;
  --accent: #3b4fd8; --good: #11683a; --bad: #b3261e }
@media (prefers-color-scheme: dark) { :root { --back: #12141a; --card: #1d2029; --ink: #eceef4; --soft: #a9afbf;
  --line: #383d4c; --accent: #a5b1ff; --good: #6fd99c; --bad: #ff9d96 } }
* { box-sizing: border-box }
body { margin: 0; background: var(--back); color: var(--ink); font: 16px/1.5 system-ui, sans-serif; overflow-wrap: anywhere }
header { position: sticky; top: 0; padding: 10px 16px; background: #ffedb8; color: #603200; text-align: center; font-size: 14px }
main { max-width: 680px; margin: auto; padding: 24px 16px 48px }
h1 { margin: 0 0 6px; font-size: 26px; line-height: 1.2; letter-spacing: -.02em }
h2 { margin: 0 0 10px; font-size: 17px }
p { margin: 0 0 12px }
section { margin-top: 16px; padding: 18px; background: var(--card); border: 1px solid var(--line); border-radius: 14px }
section > :last-child { margin-bottom: 0 }
small, .soft { color: var(--soft) }
.words { white-space: pre-wrap }
.paper { max-height: 55vh; overflow: auto; margin-bottom: 14px; padding: 14px; border-radius: 8px; background: var(--back);
  font-family: Georgia, serif }
ol { margin: 0; padding: 0; list-style: none }
li { display: flex; justify-content: space-between; gap: 12px; padding: 10px 0; border-top: 1px solid var(--line) }
li small { display: block }
li > span { flex: none; color: var(--soft); font-size: 14px; font-weight: 600 }
li > .signed { color: var(--good) }
li > .declined, .fault { color: var(--bad) }
label { display: block; margin-bottom: 6px; font-size: 14px; font-weight: 600 }
input, textarea { width: 100%; margin-bottom: 12px; padding: 12px; border: 1px solid var(--soft); border-radius: 10px;
  background: none; color: inherit; font: inherit }
input { font: italic 22px Georgia, serif }
button, .button { display: block; width: 100%; padding: 12px; border: 1px solid var(--accent); border-radius: 10px;
  background: none; color: var(--accent); font: inherit; font-weight: 600; text-align: center; text-decoration: none; cursor: pointer }
.primary { background: var(--accent); color: var(--card) }
summary { margin-top: 8px; padding: 10px 0; color: var(--soft); cursor: pointer }
:focus-visible { outline: 2px solid var(--accent); outline-offset: 2px }
`;
