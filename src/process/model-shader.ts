/** What a model gives the GPU backend. */

export interface ModelShader {
  /** WGSL that defines the model's log-likelihood. */
  readonly source: string;
}
