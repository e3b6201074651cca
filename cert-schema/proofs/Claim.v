(** What a certificate claims. Definitions only. *)

From Zonocert Require Export Vectors.

(** * The problem *)

Record halfspace := { normal : vector; limit : R }.

Definition satisfies d (halfspaces : list halfspace) (y : vector) :=
  forall H, In H halfspaces -> dot d (normal H) y <= limit H.

Record plant := {
  states : nat;
  inputs : nat;
  disturbances : nat;
  field : vector -> vector -> vector -> vector;  (** [f(x, u, w)] *)
  defined : vector -> vector -> vector -> Prop;  (** the domain of [f] *)
  w_low : vector;
  w_high : vector;
  period : R;
  state_halfspaces : list halfspace;
  input_halfspaces : list halfspace;
  initial : option (vector * vector)             (** the initial box's lowest and highest corner *)
}.

(** * Zonotopes *)

(** Column 0 is the centre, and columns 1 to [generators] are the generators. *)
Record zonotope := { generators : nat; entry :> nat -> nat -> R }.

Definition columns (Z : zonotope) := S (generators Z).
Definition weights (Z : zonotope) (λ : vector) := λ O = 1 /\ in_unit_box (columns Z) λ.

(** [y] is a point of the first [d] rows of [Z]. *)
Definition member d (Z : zonotope) (y : vector) :=
  exists λ, weights Z λ /\ same d y (fun i => dot (columns Z) (Z i) λ).

(** * Motion *)

Definition continuous_on (a b : R) (g : R -> R) :=
  forall t, a <= t <= b -> forall ε, 0 < ε ->
  exists δ, 0 < δ /\ forall s, a <= s <= b -> Rabs (s - t) < δ -> Rabs (g s - g t) < ε.

(** While [slope] is at most [B], [g] gains at most [B] per unit of time. *)
Definition gains_by (a b : R) (g slope : R -> R) :=
  forall s t B, a <= s -> s <= t -> t <= b ->
  (forall r, s < r < t -> slope r <= B) -> g t - g s <= B * (t - s).

(** [x' = F] and [W' = w], in the sense that every linear combination of them obeys [gains_by]. This holds whenever
    [x] and [W] are integrals of [F] and [w]: see Caratheodory.v. *)
Definition moves n q (a b : R) (x F W w : R -> vector) :=
  forall c d, gains_by a b (fun t => dot n c (x t) + dot q d (W t)) (fun t => dot n c (F t) + dot q d (w t)).

Section Claim.
  Variable P : plant.
  Notation n := (states P).
  Notation m := (inputs P).
  Notation q := (disturbances P).

  Definition continuous_field :=
    forall x u w i, defined P x u w -> (i < n)%nat -> forall ε, 0 < ε ->
    exists δ, 0 < δ /\ forall x' w', defined P x' u w' -> distance n x' x < δ -> distance q w' w < δ ->
      Rabs (field P x' u w' i - field P x u w i) < ε.

  (** Any signal within the bounds, however it jumps. *)
  Definition disturbance (w : R -> vector) := forall t, in_box q (w_low P) (w_high P) (w t).

  (** [x] solves [x' = f(x, u, w)] from time [a] to time [b]. [W] is the accumulated disturbance. *)
  Definition solution (u : vector) (w : R -> vector) (a b : R) (x : R -> vector) :=
    (forall t, a <= t <= b -> defined P (x t) u (w t)) /\
    (forall i, (i < n)%nat -> continuous_on a b (fun t => x t i)) /\
    exists W, moves n q a b x (fun t => field P (x t) u (w t)) W w.

  Definition safe := satisfies n (state_halfspaces P).
  Definition admissible := satisfies m (input_halfspaces P).

  (** The envelope [E] is a union of zonotopes in [(x, u)], and [S] is its set of states. *)
  Variable envelope : list zonotope.
  Definition in_E (x u : vector) := exists Z, In Z envelope /\ member (n + m) Z (join n x u).
  Definition in_S (x : vector) := exists Z, In Z envelope /\ member n Z x.

  Record claim : Prop := {
    (** Every input of the envelope is within its bounds. *)
    claim_admissible : forall x u, in_E x u -> admissible u;

    (** From [E], every solution is safe at every instant, even one that is known for only part of the period. *)
    claim_safe : forall u w a b x, disturbance w -> in_E (x a) u -> b <= a + period P ->
      solution u w a b x -> forall t, a <= t <= b -> safe (x t);

    (** It ends the period in [S]. *)
    claim_invariant : forall u w a x, disturbance w -> in_E (x a) u ->
      solution u w a (a + period P) x -> in_S (x (a + period P));

    (** The initial box lies in [S]. *)
    claim_initial : forall low high x, initial P = Some (low, high) -> in_box n low high x -> in_S x;

    (** There is a solution for the whole period. *)
    claim_exists : forall u w a x0, disturbance w -> in_E x0 u ->
      exists x, x a = x0 /\ solution u w a (a + period P) x;

    (** A solution on part of the period goes on to its end. *)
    claim_continues : forall u w a b x, disturbance w -> in_E (x a) u -> a <= b <= a + period P ->
      solution u w a b x ->
      exists x', (forall t, a <= t <= b -> x' t = x t) /\ solution u w a (a + period P) x'
  }.

  (** The closed loop from time 0 to time [T]. At sample [k] the controller picks [u k]: any input that the envelope
      allows, if there is one. It is held until the next sample. *)
  Definition sample (k : nat) := INR k * period P.
  Definition closed_loop (u : nat -> vector) (w : R -> vector) (T : R) (x : R -> vector) :=
    forall k, sample k <= T ->
      ((exists allowed, in_E (x (sample k)) allowed) -> in_E (x (sample k)) (u k)) /\
      solution (u k) w (sample k) (Rmin (sample (S k)) T) x.
End Claim.
