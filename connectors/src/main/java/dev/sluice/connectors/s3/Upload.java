package dev.sluice.connectors.s3;

import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import software.amazon.awssdk.core.exception.SdkException;
import software.amazon.awssdk.core.sync.RequestBody;
import software.amazon.awssdk.services.s3.S3Client;
import software.amazon.awssdk.services.s3.model.CompletedPart;
import software.amazon.awssdk.utils.Md5Utils;

/**
 * Writes a file as an object, which readers see only when it is whole. The JDK's connection holds a
 * request in memory, so a large file goes in parts.
 */
record Upload(S3Client client, String bucket, String key, Path file) {
  private static final int PART_BYTES = 8 << 20;
  private static final int MAX_PARTS = 10_000;

  void send() throws IOException {
    long size = Files.size(file);
    if (size <= PART_BYTES) {
      byte[] all = Files.readAllBytes(file);
      client.putObject(
          put -> put.bucket(bucket).key(key).contentMD5(Md5Utils.md5AsBase64(all)),
          RequestBody.fromBytes(all));
      return;
    }
    String id = client.createMultipartUpload(begin -> begin.bucket(bucket).key(key)).uploadId();
    try {
      List<CompletedPart> parts =
          sendParts(id, Math.toIntExact(Math.max(PART_BYTES, size / MAX_PARTS + 1)));
      client.completeMultipartUpload(
          end -> end.bucket(bucket).key(key).uploadId(id).multipartUpload(all -> all.parts(parts)));
    } catch (IOException | RuntimeException e) {
      abandon(id, e);
      throw e;
    }
  }

  private List<CompletedPart> sendParts(String id, int partBytes) throws IOException {
    List<CompletedPart> parts = new ArrayList<>();
    try (InputStream in = Files.newInputStream(file)) {
      for (byte[] bytes = in.readNBytes(partBytes);
          bytes.length > 0;
          bytes = in.readNBytes(partBytes)) {
        int number = parts.size() + 1;
        String md5 = Md5Utils.md5AsBase64(bytes);
        String tag =
            client
                .uploadPart(
                    part ->
                        part.bucket(bucket)
                            .key(key)
                            .uploadId(id)
                            .partNumber(number)
                            .contentMD5(md5),
                    RequestBody.fromBytes(bytes))
                .eTag();
        parts.add(CompletedPart.builder().partNumber(number).eTag(tag).build());
      }
    }
    return parts;
  }

  /** Parts that stay are seen by no reader, but are paid for. */
  private void abandon(String id, Exception cause) {
    boolean interrupted = Thread.interrupted();
    try {
      client.abortMultipartUpload(abort -> abort.bucket(bucket).key(key).uploadId(id));
    } catch (SdkException e) {
      cause.addSuppressed(e);
    } finally {
      if (interrupted) {
        Thread.currentThread().interrupt();
      }
    }
  }
}
