function binomial(n: i32, k: i32): f64 {
  let value: f64 = f64(k >= 0 && k <= n);
  for (let i = 0; i < k; i++) value = (value * <f64>(n - i)) / <f64>(i + 1);
  return value;
}

/** Bernstein coefficient `point` of θᵃ(1 − θ)ᵇ, as a polynomial of `degree`. */
export function coefficient(a: i32, b: i32, point: i32, degree: i32): f64 {
  return binomial(degree - a - b, point - a) / binomial(degree, point);
}
