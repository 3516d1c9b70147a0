// The bundler copies the whole API, name by name, for each module that imports it. This way it does so once.
export * from 'vscode';
