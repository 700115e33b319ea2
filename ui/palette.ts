// Only the terminal's own colours, and no yellow, white or black: those vanish on some background.

const CODES = {
  bold: [1, 22],
  dim: [2, 22],
  bad: [31, 39],
  good: [32, 39],
  warn: [35, 39],
  accent: [36, 39],
} as const;

export type Palette = Readonly<Record<keyof typeof CODES, (text: string) => string>>;

function makePalette(colour: boolean): Palette {
  const styles = Object.entries(CODES).map(([name, [on, off]]) => [
    name,
    (text: string) => (colour && text ? `\x1b[${on}m${text}\x1b[${off}m` : text),
  ]);
  return Object.fromEntries(styles);
}

const COLOURED = makePalette(true);
const UNSTYLED = makePalette(false);

export function choosePalette(colour: boolean): Palette {
  return colour ? COLOURED : UNSTYLED;
}
