import js from '@eslint/js';
import globals from 'globals';

const MARKUP = /^(innerHTML|outerHTML|insertAdjacentHTML)$/;

export default [
  js.configs.recommended,
  {
    rules: {
      eqeqeq: 'error',
      'prefer-const': 'error',
      'no-var': 'error',
      'max-lines-per-function': ['error', 60],
      'no-restricted-syntax': [
        'error',
        { selector: `Identifier[name=${MARKUP}]`, message: 'Users’ text must stay text.' },
      ],
    },
  },
  { files: ['api/web/**'], languageOptions: { globals: globals.browser } },
  // Tests run in Node, and hand some of their functions to the browser.
  { files: ['tests/**'], languageOptions: { globals: { ...globals.node, ...globals.browser } } },
];
