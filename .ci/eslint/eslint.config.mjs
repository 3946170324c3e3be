// ESLint's recommended rules, for every front-end file that is not listed in unchecked.txt.
import { readFileSync } from "node:fs";

import js from "@eslint/js";
import vue from "eslint-plugin-vue";
import globals from "globals";

const list = readFileSync(new URL("unchecked.txt", import.meta.url), "utf-8");
const unchecked = list.split("\n").filter((line) => line && !line.startsWith("#"));

export default [
  { ignores: unchecked },
  js.configs.recommended,
  ...vue.configs["flat/vue2-essential"],
  {
    // The classroom's pages load plain scripts.
    languageOptions: { sourceType: "script", globals: globals.browser },
    rules: { eqeqeq: "error", "no-var": "error", "prefer-const": "error" },
  },
  {
    // The lab's files are CommonJS modules, to which server/bundle.py gives these three names.
    files: ["rational_reciprocity/server/frontend/**/*.{js,vue}"],
    languageOptions: {
      sourceType: "commonjs",
      globals: { module: "readonly", parts: "readonly", require: "readonly" },
    },
  },
  {
    // Users' text must stay text.
    files: ["**/*.vue"],
    rules: { "vue/no-v-html": "error" },
  },
];
