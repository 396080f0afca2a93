/** The weight of each node's value in the polynomial through them all, at `x`. */
export function lagrangeWeights(nodes: readonly number[], x: number): number[] {
  return nodes.map((own) =>
    nodes.reduce((weight, other) => (other === own ? weight : (weight * (x - other)) / (own - other)), 1),
  );
}
