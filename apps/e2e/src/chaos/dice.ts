import { createHash } from 'node:crypto';

export type Dice = ReturnType<typeof seededDice>;

/** A throw depends on the seed and its label alone, so timing cannot change who gets which. */
export function seededDice(seed: number) {
  const roll = (label: string) => createHash('sha256').update(`${seed}/${label}`).digest().readUInt32BE() / 2 ** 32;
  return {
    roll,
    pick: <T>(label: string, choices: readonly T[]) => choices[Math.floor(roll(label) * choices.length)] as T,
    shuffle: <T extends string>(label: string, items: readonly T[]) =>
      [...items].sort((one, other) => roll(`${label}/${one}`) - roll(`${label}/${other}`)),
  };
}
