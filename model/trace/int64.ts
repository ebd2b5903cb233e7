/** An exact 64-bit integer in JSON: a number where that is safe, otherwise a decimal string. */
export type Int64 = number | string;

/** Each value has one form, so two results of this function can be compared with `===`. */
export function toInt64(value: bigint): Int64 {
  const rounded = Number(value);
  return Number.isSafeInteger(rounded) ? rounded : value.toString();
}

export function addInt64(value: Int64, amount: number): Int64 {
  if (typeof value === 'number' && Number.isSafeInteger(value + amount)) return value + amount;
  return toInt64(BigInt(value) + BigInt(amount));
}
