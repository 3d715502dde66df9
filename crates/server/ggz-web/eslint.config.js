import js from "@eslint/js";
import globals from "globals";

export default [
  js.configs.recommended,
  {
    rules: { eqeqeq: "error", "no-eval": "error", "no-var": "error", "prefer-const": "error" },
  },
  {
    files: ["client/**", "tests/games/**"],
    languageOptions: { globals: globals.browser },
  },
  {
    // Parts of a test run in the page.
    files: ["tests/*.js", "tests/support/**"],
    languageOptions: { globals: { ...globals.node, ...globals.browser } },
  },
];
