/** The nodes that `roots` lead to, each after all that it leads to. `onCycle` gets the way round, and must throw. */
export function dependenciesFirst<Node>(
  roots: readonly Node[],
  next: (node: Node) => readonly Node[],
  onCycle: (cycle: Node[]) => never,
): Node[] {
  const done = new Set<Node>();
  const visit = (node: Node, way: readonly Node[]) => {
    if (way.includes(node)) onCycle([...way.slice(way.indexOf(node)), node]);
    if (done.has(node)) return;
    for (const other of next(node)) visit(other, [...way, node]);
    done.add(node);
  };
  for (const root of roots) visit(root, []);
  return [...done];
}
