package dev.sluice.connectors;

import dev.sluice.testing.Project;

class S3DropIT extends S3SourceContract {
  @Override
  String timing() {
    return "";
  }

  @Override
  String settings() {
    return "type: drop, match: '*.json'";
  }

  @Override
  Project.Result load(boolean again) {
    return project.sluice("run", "shop");
  }
}
