package dev.sluice.connectors.s3;

import dev.sluice.api.Failure;
import dev.sluice.api.FileStore;
import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import software.amazon.awssdk.core.exception.SdkException;
import software.amazon.awssdk.services.s3.S3Client;
import software.amazon.awssdk.services.s3.model.ListObjectsV2Request;
import software.amazon.awssdk.services.s3.model.NoSuchKeyException;
import software.amazon.awssdk.services.s3.model.S3Exception;

/** A folder in a bucket. {@code prefix} is empty, or ends in a slash. */
record S3Folder(S3Client client, String bucket, String prefix) {
  static S3Folder of(String url, Map<String, String> environment) {
    String[] parts =
        url.substring("s3://".length())
            .replaceAll("/+", "/")
            .replaceFirst("/?$", "/")
            .split("/", 2);
    if (!parts[0].matches("[a-zA-Z0-9][\\w.-]+")) {
      throw Failure.invalid(
          "the URL must be s3://BUCKET/FOLDER. Keys go in AWS_ACCESS_KEY_ID and"
              + " AWS_SECRET_ACCESS_KEY, and a server in AWS_ENDPOINT_URL_S3.");
    }
    return new S3Folder(Clients.of(environment), parts[0], parts[1]);
  }

  Optional<InputStream> read(String path) {
    try {
      try {
        return Optional.of(
            new Download(client.getObject(get -> get.bucket(bucket).key(prefix + path))));
      } catch (NoSuchKeyException e) {
        // A folder that is not there answers the same, and must not mean "absent".
        if (client.listObjectsV2(listing().maxKeys(1).build()).contents().isEmpty()) {
          throw Failure.permanent(
              "there is nothing in that folder of the bucket. Check the source's url.");
        }
        return Optional.empty();
      }
    } catch (SdkException e) {
      throw translate(e, "s3:GetObject and s3:ListBucket");
    }
  }

  /** An object is listed only once it is whole. One that ends in a slash stands for a folder. */
  List<FileStore.Entry> list(boolean deep) {
    try {
      return client
          .listObjectsV2Paginator(listing().delimiter(deep ? null : "/").build())
          .contents()
          .stream()
          .filter(object -> !object.key().endsWith("/"))
          .map(
              object ->
                  new FileStore.Entry(
                      object.key().substring(prefix.length()),
                      object.size(),
                      Objects.toString(object.eTag(), String.valueOf(object.lastModified()))))
          .toList();
    } catch (SdkException e) {
      throw translate(e, "s3:ListBucket");
    }
  }

  void write(String path, Path content) throws IOException {
    try {
      new Upload(client, bucket, prefix + path, content).send();
    } catch (SdkException e) {
      throw translate(e, "s3:PutObject");
    }
  }

  private ListObjectsV2Request.Builder listing() {
    return ListObjectsV2Request.builder().bucket(bucket).prefix(prefix);
  }

  /** A server's own words are left out, since they can quote the key and the token. */
  private Failure translate(SdkException error, String permissions) {
    if (!(error instanceof S3Exception refusal)) {
      String reason = String.valueOf(error.getMessage());
      return reason.startsWith("Unable to load credentials") || reason.contains("no credentials")
          ? Failure.retryable(
              "found no AWS credentials. Set AWS_ACCESS_KEY_ID and AWS_SECRET_ACCESS_KEY, or"
                  + " AWS_PROFILE. For a public bucket, set AWS_NO_SIGN_REQUEST=true.")
          : Failure.retryable("cannot reach the bucket " + bucket + ": " + reason);
    }
    int status = refusal.statusCode();
    String code =
        refusal.awsErrorDetails() == null
            ? ""
            : Objects.toString(refusal.awsErrorDetails().errorCode(), "");
    String answered =
        "S3 answered HTTP %d%s for the bucket %s."
            .formatted(status, code.matches("\\w{1,60}") ? " (" + code + ")" : "", bucket);
    if (status >= 500
        || status == 408
        || status == 429
        || code.matches("RequestTimeout|BadDigest|IncompleteBody|OperationAborted")) {
      return Failure.retryable(answered);
    }
    if (code.equals("NoSuchBucket")) {
      return Failure.permanent("there is no bucket " + bucket + ". Check the URL.");
    }
    return Failure.permanent(
        answered
            + (status == 401 || status == 403
                ? " Check the AWS credentials, and that they allow " + permissions + "."
                : " Check the URL, AWS_REGION and AWS_ENDPOINT_URL_S3."));
  }
}
