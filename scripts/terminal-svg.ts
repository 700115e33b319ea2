// Draws captured terminal screens, with the few styles that pyxbuild uses.

export const THEMES = {
  dark: {
    background: "#1b1e24",
    text: "#dcdfe4",
    dim: "#858c99",
    31: "#ef7a82",
    32: "#98c379",
    35: "#d18fe6",
    36: "#5ec4d1",
  },
  light: {
    background: "#ffffff",
    text: "#24292f",
    dim: "#6e7781",
    31: "#cf222e",
    32: "#116329",
    35: "#8250df",
    36: "#1b7c83",
  },
} as const;
type Theme = (typeof THEMES)[keyof typeof THEMES];

const FONT_SIZE = 15;
const CELL = { width: FONT_SIZE * 0.602, height: 19 };
const MARGIN = 14;

// biome-ignore lint/suspicious/noControlCharactersInRegex: styles are what is being read
const PIECE = /\x1b\[([\d;]*)m|\n| +|[^\x1b\n ]+/g;

function textElements(screen: string, theme: Theme): string[] {
  const elements: string[] = [];
  let style = { bold: false, dim: false, fill: theme.text as string };
  let [row, column] = [0, 0];
  for (const [piece, codes] of screen.matchAll(PIECE)) {
    if (codes !== undefined) {
      for (const code of codes.split(";").map(Number)) {
        if (code === 0 || code === 22) style = { ...style, bold: false, dim: false };
        if (code === 1 || code === 2) style[code === 1 ? "bold" : "dim"] = true;
        if (code === 0 || code === 39) style.fill = theme.text;
        if (code in theme) style.fill = theme[code as keyof Theme];
      }
    } else if (piece === "\n") {
      [row, column] = [row + 1, 0];
    } else {
      const { length } = [...piece];
      const place = `x="${(column * CELL.width).toFixed(1)}" y="${row * CELL.height + FONT_SIZE}"`;
      const look = `fill="${style.dim ? theme.dim : style.fill}"${style.bold ? ' font-weight="bold"' : ""}`;
      const text = piece.replace(/[&<>]/g, (character) => `&#${character.charCodeAt(0)};`);
      if (piece.trim())
        elements.push(`<text ${place} textLength="${(length * CELL.width).toFixed(1)}" ${look}>${text}</text>`);
      column += length;
    }
  }
  return elements;
}

/** One window for each screen, top to bottom. */
export function terminalSvg(screens: readonly string[], columns: number, theme: Theme): string {
  const width = Math.ceil(columns * CELL.width) + 2 * MARGIN;
  let top = 0;
  const windows = screens.flatMap((screen) => {
    const height = screen.split("\n").length * CELL.height + 2 * MARGIN;
    const frame = `<rect y="${top}" width="${width}" height="${height}" rx="8" fill="${theme.background}"/>`;
    const group = `<g transform="translate(${MARGIN} ${top + MARGIN})">`;
    top += height + MARGIN;
    return [frame, group, ...textElements(screen, theme), "</g>"];
  });
  const font = `font-family="DejaVu Sans Mono, Menlo, Consolas, monospace" font-size="${FONT_SIZE}"`;
  const open = `<svg xmlns="http://www.w3.org/2000/svg" width="${width}" height="${top - MARGIN}" ${font}>`;
  return `${[open, ...windows, "</svg>"].join("\n")}\n`;
}
