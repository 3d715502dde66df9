import js from "@eslint/js";
import globals from "globals";

export default [
  js.configs.recommended,
  {
    rules: { eqeqeq: "error", "no-eval": "error", "no-var": "error", "prefer-const": "error" },
  },
  {
    files: ["client/**", "workbench/**", "tests/games/**"],
    languageOptions: { globals: globals.browser },
  },
  {
    // Games' rules, which scripts/browser-tests has checked from the project's root.
    files: ["**/*.mjs"],
    languageOptions: { globals: globals.node },
  },
  {
    // Parts of a test run in the page.
    files: ["tests/*.js", "tests/support/**"],
    languageOptions: { globals: { ...globals.node, ...globals.browser } },
  },
];
