// A Vite plugin for tests. Vitest reads an imported name through a getter at every use, which makes the samplers' inner
// loops several times slower. No source module reassigns an export, so each name can be read once.
const NAMED_IMPORT = /^import \{([^}]*)\} from ("\.[^"]*\.ts");$/gm;

export function fastImports() {
  return {
    name: "fast-imports",
    enforce: "post",
    transform(code, id) {
      if (!/\/src\/.*\.ts$/.test(id)) return null;
      let count = 0;
      const rewrite = (_, names, path) => {
        const module = `imported${count++}`;
        return `import * as ${module} from ${path}; const {${names.replaceAll(" as ", ": ")}} = ${module};`;
      };
      // Every line keeps its number, so the source map still holds.
      return { code: code.replace(NAMED_IMPORT, rewrite), map: null };
    },
  };
}
