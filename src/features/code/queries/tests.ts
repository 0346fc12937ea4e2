const TEST =
  /(?:^|\/)(?:tests?|specs?|__tests__|testdata)\/|(?:^|\/)(?:test_[^/]*|conftest)\.py$|[._-](?:test|spec)\.\w+$|Tests?\.(?:java|cs)$/;

/** Whether a file is a test, by the usual names. */
export const isTest = (file: string): boolean => TEST.test(file);
