/** The modified Bessel function I₀, by its power series. */
function bessel(x: number): number {
  const quarterSquare = (x * x) / 4;
  let sum = 1;
  for (let k = 1, term = 1; term > 1e-17 * sum; k++) {
    term *= quarterSquare / (k * k);
    sum += term;
  }
  return sum;
}

/** Kaiser's window on −1 to 1, with a peak of 1. A larger `beta` lowers its side lobes and widens its main lobe. */
export function kaiserWindow(beta: number): (position: number) => number {
  const scale = 1 / bessel(beta);
  return (position) => scale * bessel(beta * Math.sqrt(Math.max(0, 1 - position * position)));
}
