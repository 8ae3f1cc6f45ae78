package dev.sluice.connectors;

import dev.sluice.testing.CutLine;
import dev.sluice.testing.S3Server;
import java.io.IOException;
import java.util.List;
import org.junit.jupiter.api.AfterEach;

class S3ExportIT extends FileExportContract {
  private S3Server server;
  private CutLine line;
  private String bucket;

  @Override
  String newTarget() throws Exception {
    server = S3Server.start(folder);
    line = new CutLine(server.port());
    bucket = server.newBucket();
    project.environment.putAll(S3Server.environment("http://127.0.0.1:" + line.port()));
    return "s3://" + bucket + "/daily.json";
  }

  @AfterEach
  void stop() throws IOException {
    line.close();
    server.close();
  }

  @Override
  String content() {
    return server.get(bucket + "/daily.json");
  }

  @Override
  void breakOff(List<String> command, Runnable meanwhile) {
    line.beforeCut(meanwhile);
    line.cutAfter(2_000_000);
    project.sluice(command).exits(1);
    line.mend();
  }

  @Override
  List<String> secrets() {
    return List.of(project.environment.get("AWS_SECRET_ACCESS_KEY"));
  }

  @Override
  String wrongTarget() {
    return "s3://no-such-bucket/daily.json";
  }
}
