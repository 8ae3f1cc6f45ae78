package dev.sluice.temporal;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.sluice.testing.Launched;
import io.grpc.Metadata;
import io.grpc.Server;
import io.grpc.ServerCall;
import io.grpc.ServerCallHandler;
import io.grpc.ServerInterceptor;
import io.grpc.Status;
import io.grpc.netty.shaded.io.grpc.netty.GrpcSslContexts;
import io.grpc.netty.shaded.io.grpc.netty.NettyServerBuilder;
import io.grpc.netty.shaded.io.netty.handler.ssl.SslContextBuilder;
import io.grpc.stub.StreamObserver;
import io.temporal.api.workflowservice.v1.DescribeNamespaceRequest;
import io.temporal.api.workflowservice.v1.DescribeNamespaceResponse;
import io.temporal.api.workflowservice.v1.GetSystemInfoRequest;
import io.temporal.api.workflowservice.v1.GetSystemInfoResponse;
import io.temporal.api.workflowservice.v1.WorkflowServiceGrpc;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.nio.file.Files;
import java.nio.file.Path;
import java.security.KeyStore;
import java.security.PrivateKey;
import java.security.cert.X509Certificate;
import java.util.Base64;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** The dev server has no TLS, so a stand-in that demands TLS and a key takes its place here. */
class ClusterTest {
  @TempDir Path temp;

  @Test
  void connectsWithTlsAndAnApiKeyAndNeverShowsTheKey() throws Exception {
    String keytool = Path.of(System.getProperty("java.home"), "bin", "keytool").toString();
    Launched.start(
            temp,
            Map.of(),
            List.of(
                keytool,
                "-genkeypair",
                "-alias",
                "a",
                "-keyalg",
                "EC",
                "-dname",
                "CN=test",
                "-ext",
                "san=ip:127.0.0.1",
                "-keystore",
                "a.p12",
                "-storepass",
                "password"))
        .finish();
    KeyStore keys = KeyStore.getInstance(temp.resolve("a.p12").toFile(), "password".toCharArray());
    X509Certificate certificate = (X509Certificate) keys.getCertificate("a");
    Path pem =
        Files.writeString(
            temp.resolve("ca.pem"),
            "-----BEGIN CERTIFICATE-----\n"
                + Base64.getMimeEncoder().encodeToString(certificate.getEncoded())
                + "\n-----END CERTIFICATE-----\n");
    Server server =
        NettyServerBuilder.forAddress(new InetSocketAddress(InetAddress.getLoopbackAddress(), 0))
            .sslContext(
                GrpcSslContexts.configure(
                        SslContextBuilder.forServer(
                            (PrivateKey) keys.getKey("a", "password".toCharArray()), certificate))
                    .build())
            .addService(new OneNamespace())
            .intercept(new KeyCheck())
            .build()
            .start();
    try {
      Map<String, String> environment =
          new HashMap<>(
              Map.of(
                  "TEMPORAL_ADDRESS",
                  "127.0.0.1:" + server.getPort(),
                  "TEMPORAL_NAMESPACE",
                  "prod",
                  "TEMPORAL_API_KEY",
                  "right",
                  "TEMPORAL_TLS_SERVER_CA_CERT_PATH",
                  pem.toString()));
      try (Cluster cluster = Cluster.configured(environment).orElseThrow()) {
        assertThat(cluster.namespace()).isEqualTo("prod");
      }

      environment.put("TEMPORAL_API_KEY", "hunter2");
      assertThatThrownBy(() -> Cluster.configured(environment))
          .hasMessageContaining("refused the credentials")
          .hasMessageNotContaining("hunter2");
    } finally {
      server.shutdownNow();
    }
  }

  private static final class OneNamespace extends WorkflowServiceGrpc.WorkflowServiceImplBase {
    @Override
    public void getSystemInfo(
        GetSystemInfoRequest request, StreamObserver<GetSystemInfoResponse> response) {
      response.onNext(GetSystemInfoResponse.getDefaultInstance());
      response.onCompleted();
    }

    @Override
    public void describeNamespace(
        DescribeNamespaceRequest request, StreamObserver<DescribeNamespaceResponse> response) {
      response.onNext(DescribeNamespaceResponse.getDefaultInstance());
      response.onCompleted();
    }
  }

  private static final class KeyCheck implements ServerInterceptor {
    @Override
    public <Q, A> ServerCall.Listener<Q> interceptCall(
        ServerCall<Q, A> call, Metadata headers, ServerCallHandler<Q, A> next) {
      if ("Bearer right"
          .equals(
              headers.get(Metadata.Key.of("authorization", Metadata.ASCII_STRING_MARSHALLER)))) {
        return next.startCall(call, headers);
      }
      call.close(Status.UNAUTHENTICATED, new Metadata());
      return new ServerCall.Listener<>() {};
    }
  }
}
