/** For a child process: without tap's loaders, and without the settings of the command that started the tests. */
export const env = Object.fromEntries(
  Object.entries(process.env).filter(
    ([name]) => !/^(?:NODE_OPTIONS|LONG$|_?TAP|GIT_|npm_(?!config_)|npm_config_(?:local_)?prefix)/.test(name),
  ),
)
