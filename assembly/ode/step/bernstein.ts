function binomial(n: i32, k: i32): f64 {
  if (k < 0 || k > n) return 0;
  let value = 1;
  for (let i = 0; i < min(k, n - k); i++) value = (value * (n - i)) / (i + 1);
  return value;
}

/** Bernstein coefficient `point` of θᵃ(1 − θ)ᵇ, as a polynomial of `degree`. */
export function coefficient(a: i32, b: i32, point: i32, degree: i32): f64 {
  return binomial(degree - a - b, point - a) / binomial(degree, point);
}
