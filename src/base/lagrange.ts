/** The weight of each node's value in the polynomial through them all, at `x`. */
export function lagrangeWeights(nodes: readonly number[], x: number): number[] {
  return nodes.map((node) =>
    nodes.reduce((weight, other) => (other === node ? weight : (weight * (x - other)) / (node - other)), 1),
  );
}
