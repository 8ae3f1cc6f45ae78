package dev.sluice.store;

class FolderStoreTest extends ObjectStoreContract {
  @Override
  protected ObjectStore store() {
    return new FolderStore(temp.resolve("store"));
  }
}
