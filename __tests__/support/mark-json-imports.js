// GitHub's workflow parser is written for bundlers, and imports its JSON schemas without the attribute that Node asks for.
export default {
  process: (source) => ({ code: source.replace(/(from "[^"]+\.json");/g, '$1 with { type: "json" };') }),
};
