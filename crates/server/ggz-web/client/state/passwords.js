// Telling a hopeless password. `ggz` and `ggzctl` warn of the same ones.

const SHORTEST = 8;
const FEWEST_DIFFERENT = 4;
const OBVIOUS = ["password", "passw0rd", "iloveyou", "letmein", "sunshine", "football", "baseball", "princess"];
const RUNS = ["01234567890123456789", "98765432109876543210", "abcdefghijklmnopqrstuvwxyz", "qwertyuiopasdfghjkl"];

/**
 * Why a new password would be guessed at once, or nothing.
 * @param {string} password
 * @param {string} name
 */
export function weaknessOf(password, name) {
  const small = password.toLowerCase();
  const stem = small.replace(/[\d!.]+$/, "");
  if ([...password].length < SHORTEST) return `That password is too short. It needs ${SHORTEST} characters.`;
  if (stem === name.toLowerCase() || small === name.toLowerCase()) return "A password must not be your name.";
  const isEasy =
    new Set(small).size < FEWEST_DIFFERENT || OBVIOUS.includes(stem) || RUNS.some((run) => run.includes(small));
  return isEasy ? "That password is among the first that anyone would try." : "";
}
