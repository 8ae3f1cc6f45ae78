package dev.sluice.connectors.s3;

import dev.sluice.api.Failure;
import java.net.URI;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.ConcurrentHashMap;
import java.util.stream.Collectors;
import software.amazon.awssdk.auth.credentials.AnonymousCredentialsProvider;
import software.amazon.awssdk.auth.credentials.AwsBasicCredentials;
import software.amazon.awssdk.auth.credentials.AwsCredentialsProvider;
import software.amazon.awssdk.auth.credentials.AwsSessionCredentials;
import software.amazon.awssdk.auth.credentials.DefaultCredentialsProvider;
import software.amazon.awssdk.auth.credentials.ProfileCredentialsProvider;
import software.amazon.awssdk.auth.credentials.StaticCredentialsProvider;
import software.amazon.awssdk.core.checksums.RequestChecksumCalculation;
import software.amazon.awssdk.core.checksums.ResponseChecksumValidation;
import software.amazon.awssdk.http.urlconnection.UrlConnectionHttpClient;
import software.amazon.awssdk.profiles.Profile;
import software.amazon.awssdk.profiles.ProfileFile;
import software.amazon.awssdk.profiles.ProfileFileLocation;
import software.amazon.awssdk.regions.Region;
import software.amazon.awssdk.services.s3.S3Client;
import software.amazon.awssdk.services.s3.S3ClientBuilder;

/**
 * Makes a client by the SDK's standard settings. The SDK reads only the process's variables, so
 * those that Sluice was given are applied here first.
 */
final class Clients {
  private static final Map<Map<String, String>, S3Client> MADE = new ConcurrentHashMap<>();

  private final Map<String, String> variables;
  private final ProfileFile profiles;
  private final String profileName;

  private Clients(Map<String, String> variables) {
    this.variables = variables;
    profileName = variable("AWS_PROFILE").orElse("default");
    profiles = profiles(variables);
  }

  static S3Client of(Map<String, String> environment) {
    Map<String, String> variables =
        environment.entrySet().stream()
            .filter(entry -> entry.getKey().startsWith("AWS_") && !entry.getValue().isBlank())
            .collect(Collectors.toMap(Map.Entry::getKey, entry -> entry.getValue().strip()));
    return MADE.computeIfAbsent(variables, given -> new Clients(given).build());
  }

  private S3Client build() {
    if (variable("AWS_PROFILE").isPresent() && profile().isEmpty()) {
      throw Failure.invalid(
          "AWS_PROFILE names '" + profileName + "', which the AWS config files do not have.");
    }
    S3ClientBuilder builder =
        S3Client.builder()
            .httpClientBuilder(
                UrlConnectionHttpClient.builder()
                    // The JDK then chooses a proxy, as it does for all other requests.
                    .proxyConfiguration(
                        proxy ->
                            proxy
                                .useSystemPropertyValues(false)
                                .useEnvironmentVariablesValues(false))
                    .connectionTimeout(Duration.ofSeconds(10))
                    .socketTimeout(Duration.ofSeconds(60)))
            .overrideConfiguration(
                settings -> settings.defaultProfileFile(profiles).defaultProfileName(profileName))
            // Upload sends an MD5, which every server knows.
            .requestChecksumCalculation(RequestChecksumCalculation.WHEN_REQUIRED)
            // Not every server or proxy knows signed chunks, or answers "Expect: 100-continue".
            .serviceConfiguration(
                s3 -> s3.chunkedEncodingEnabled(false).expectContinueEnabled(false))
            .credentialsProvider(credentials())
            .region(region());
    Optional<URI> endpoint = endpoint();
    if (endpoint.isEmpty()) {
      return builder.crossRegionAccessEnabled(true).build();
    }
    // Many other servers know neither a host for each bucket, nor the newer checksums.
    return builder
        .endpointOverride(endpoint.get())
        .forcePathStyle(true)
        .responseChecksumValidation(ResponseChecksumValidation.WHEN_REQUIRED)
        .build();
  }

  private AwsCredentialsProvider credentials() {
    if (variable("AWS_NO_SIGN_REQUEST")
        .filter(value -> value.matches("(?i)true|yes|1"))
        .isPresent()) {
      return AnonymousCredentialsProvider.create();
    }
    Optional<String> id = variable("AWS_ACCESS_KEY_ID");
    Optional<String> secret = variable("AWS_SECRET_ACCESS_KEY");
    if (id.isPresent() != secret.isPresent()) {
      throw Failure.invalid("Set both AWS_ACCESS_KEY_ID and AWS_SECRET_ACCESS_KEY, or neither.");
    }
    if (id.isPresent()) {
      Optional<String> token = variable("AWS_SESSION_TOKEN");
      // The JDK's refusal of a header would quote it.
      if (!(id.get() + token.orElse("")).matches("[ -~]*")) {
        throw Failure.invalid("AWS_ACCESS_KEY_ID and AWS_SESSION_TOKEN must be one line of ASCII.");
      }
      return StaticCredentialsProvider.create(
          token.isPresent()
              ? AwsSessionCredentials.create(id.get(), secret.get(), token.get())
              : AwsBasicCredentials.create(id.get(), secret.get()));
    }
    // The SDK's own chain also reads the files again when a tool has renewed the keys in them.
    boolean sdkSeesTheSame =
        variables.entrySet().stream()
            .allMatch(entry -> entry.getValue().equals(System.getenv(entry.getKey())));
    if (sdkSeesTheSame || profile().isEmpty()) {
      return DefaultCredentialsProvider.builder().build();
    }
    return ProfileCredentialsProvider.builder()
        .profileFile(profiles)
        .profileName(profileName)
        .build();
  }

  /** With no region, S3 itself says where a bucket is. */
  private Region region() {
    return variable("AWS_REGION")
        .or(() -> variable("AWS_DEFAULT_REGION"))
        .or(() -> profile().flatMap(profile -> profile.property("region")))
        .map(Region::of)
        .orElse(Region.US_EAST_1);
  }

  private Optional<URI> endpoint() {
    return variable("AWS_ENDPOINT_URL_S3")
        .or(() -> variable("AWS_ENDPOINT_URL"))
        .or(
            () ->
                profile()
                    .flatMap(profile -> profile.property("services"))
                    .flatMap(name -> profiles.getSection("services", name))
                    .flatMap(services -> services.property("s3.endpoint_url")))
        .or(() -> profile().flatMap(profile -> profile.property("endpoint_url")))
        .map(
            url -> {
              if (!url.matches("https?://[\\w.:\\[\\]-]+(/[\\w./-]*)?")) {
                throw Failure.invalid(
                    "The S3 endpoint must be a URL such as https://s3.example.org:9000. Check"
                        + " AWS_ENDPOINT_URL_S3 and AWS_ENDPOINT_URL.");
              }
              return URI.create(url);
            });
  }

  private Optional<Profile> profile() {
    return profiles.profile(profileName);
  }

  private Optional<String> variable(String name) {
    return Optional.ofNullable(variables.get(name));
  }

  private static ProfileFile profiles(Map<String, String> variables) {
    ProfileFile.Aggregator all = ProfileFile.aggregator();
    add(
        all,
        ProfileFile.Type.CREDENTIALS,
        Optional.ofNullable(variables.get("AWS_SHARED_CREDENTIALS_FILE"))
            .map(Path::of)
            .orElseGet(ProfileFileLocation::credentialsFilePath));
    add(
        all,
        ProfileFile.Type.CONFIGURATION,
        Optional.ofNullable(variables.get("AWS_CONFIG_FILE"))
            .map(Path::of)
            .orElseGet(ProfileFileLocation::configurationFilePath));
    return all.build();
  }

  private static void add(ProfileFile.Aggregator all, ProfileFile.Type type, Path file) {
    if (Files.isRegularFile(file)) {
      all.addFile(ProfileFile.builder().type(type).content(file).build());
    }
  }
}
