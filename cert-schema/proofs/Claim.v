(** What a certificate claims. Definitions only. *)

From Zonocert Require Export Expressions.

(** * The problem *)

Record halfspace := { normal : vector; limit : R }.

Definition satisfies d (halfspaces : list halfspace) (y : vector) :=
  forall H, In H halfspaces -> dot d (normal H) y <= limit H.

(** [Nonlinear low high] is [low ≤ high]. *)
Inductive comparison := Linear (H : halfspace) | Nonlinear (low high : expression).

(** A comparison of the first [d] variables. It is false where a side is undefined. *)
Definition compares d (c : comparison) (y : vector) :=
  match c with
  | Linear H => dot d (normal H) y <= limit H
  | Nonlinear low high => in_domain d low y /\ in_domain d high y /\ value low y <= value high y
  end.

(** A list of alternatives, each a list of comparisons: an "or" of "and"s. *)
Definition condition := list (list comparison).

Definition holds d (c : condition) (y : vector) :=
  exists alternative, In alternative c /\ forall part, In part alternative -> compares d part y.

(** A state's derivative, or its value at the next sample. *)
Inductive equation := Flow (f : expression) | Update (g : expression).

(** Each finite side of a variable's bounds is among the halfspaces. An infinite side is a halfspace less. *)
Record plant := {
  states : nat;
  inputs : nat;
  disturbances : nat;
  equations : nat -> equation;
  angles : list nat;                       (** the states that wrap *)
  w_low : vector;
  w_high : vector;
  period : R;
  state_halfspaces : list halfspace;
  input_halfspaces : list halfspace;
  input_values : nat -> option (list R);   (** for an input that takes only listed values *)
  conditions : list condition;             (** in [(x, u)] *)
  until : condition;                       (** in [x]; with no alternatives, it never holds *)
  initial : option (vector * vector)       (** the initial box's lowest and highest corner *)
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

  (** * Between samples *)

  Definition arguments (x u w : vector) := join n x (join m u w).

  (** [f(x, u, w)] and its domain. A state with an update is constant between samples. *)
  Definition field (x u w : vector) : vector :=
    fun i => match equations P i with Flow f => value f (arguments x u w) | Update _ => 0 end.
  Definition defined (x u w : vector) :=
    forall i f, (i < n)%nat -> equations P i = Flow f -> in_domain (n + m + q) f (arguments x u w).

  (** Any signal within the bounds, however it jumps. *)
  Definition disturbance {Time} (w : Time -> vector) := forall t, in_box q (w_low P) (w_high P) (w t).

  (** [x] solves [x' = f(x, u, w)] from time [a] to time [b]. [W] is the accumulated disturbance. *)
  Definition solves (u : vector) (w : R -> vector) (a b : R) (x W : R -> vector) :=
    (forall t, a <= t <= b -> defined (x t) u (w t)) /\
    (forall i, (i < n)%nat -> continuous_on a b (fun t => x t i)) /\
    moves n q a b x (fun t => field (x t) u (w t)) W w.
  Definition solution u w a b x := exists W, solves u w a b x W.

  (** The same on [[a, b)]. This says nothing of what [x] does as the time nears [b]. *)
  Definition solution_before u w a b x := exists W, forall c, a <= c < b -> solves u w a c x W.

  (** * At a sample *)

  (** The state after a period that went from [first] to [last]. The updates read [first], and a disturbance [v] of
      their own. *)
  Definition jump (first u v last : vector) : vector :=
    fun i => match equations P i with Flow _ => last i | Update g => value g (arguments first u v) end.
  Definition jump_defined (first u v : vector) :=
    forall i g, (i < n)%nat -> equations P i = Update g -> in_domain (n + m + q) g (arguments first u v).

  (** * Safety *)

  Definition admissible (u : vector) :=
    satisfies m (input_halfspaces P) u /\ forall j l, (j < m)%nat -> input_values P j = Some l -> In (u j) l.

  Definition safe (x u : vector) :=
    satisfies n (state_halfspaces P) x /\ forall c, In c (conditions P) -> holds (n + m) c (join n x u).

  Definition compared (c : comparison) (j : nat) :=
    match c with Linear H => normal H j <> 0 | Nonlinear low high => names low j \/ names high j end.
  Definition names_input (c : condition) :=
    exists alternative part j, In alternative c /\ In part alternative /\ (n <= j < n + m)%nat /\ compared part j.

  (** All of [safe] that makes sense without an input. *)
  Definition safe_state (x : vector) :=
    satisfies n (state_halfspaces P) x /\ forall c, In c (conditions P) -> ~ names_input c -> holds n c x.

  Definition ends (x : vector) := holds n (until P) x.

  (** * The envelope *)

  (** [x] and [x'] differ only by whole turns of angles. *)
  Definition turned (x x' : vector) := forall i, (i < n)%nat ->
    x' i = x i \/ In i (angles P) /\ exists turns : Z, x' i = x i + 2 * PI * IZR turns.

  (** The envelope [E] is a union of zonotopes in [(x, u)], up to whole turns, and [S] is its set of states. *)
  Variable envelope : list zonotope.
  Definition in_E (x u : vector) := exists x' Z, turned x x' /\ In Z envelope /\ member (n + m) Z (join n x' u).
  Definition in_S (x : vector) := exists u, in_E x u.

  Definition in_S_or_ended (x : vector) := in_S x \/ ends x /\ safe_state x.

  Record claim : Prop := {
    (** Every input of the envelope is within its bounds, and among its listed values. *)
    claim_admissible : forall x u, in_E x u -> admissible u;

    (** From [E], every solution is safe at every instant, even one that is known for only part of the period. *)
    claim_safe : forall u w a b x, disturbance w -> in_E (x a) u -> b <= a + period P ->
      solution u w a b x -> forall t, a <= t <= b -> safe (x t) u;

    (** The updates are defined. *)
    claim_jumps : forall x u v, in_box q (w_low P) (w_high P) v -> in_E x u -> jump_defined x u v;

    (** After the period and the jump, the state is in [S], or it is safe and ends the claim. *)
    claim_invariant : forall u w v a x, disturbance w -> in_box q (w_low P) (w_high P) v -> in_E (x a) u ->
      solution u w a (a + period P) x -> in_S_or_ended (jump (x a) u v (x (a + period P)));

    (** So is every state of the initial box. *)
    claim_initial : forall low high x, initial P = Some (low, high) -> in_box n low high x -> in_S_or_ended x;

    (** There is a solution for the whole period. *)
    claim_exists : forall u w a x0, disturbance w -> in_E x0 u ->
      exists x, x a = x0 /\ solution u w a (a + period P) x;

    (** A solution on part of the period goes on to its end. *)
    claim_continues : forall u w a b x, disturbance w -> in_E (x a) u -> a <= b <= a + period P ->
      solution u w a b x ->
      exists x', (forall t, a <= t <= b -> x' t = x t) /\ solution u w a (a + period P) x';

    (** So does one on [[a, b)]. It neither blows up nor runs into the edge of the domain: its limit at [b] is
        [x' b]. *)
    claim_no_escape : forall u w a b x, disturbance w -> in_E (x a) u -> a < b <= a + period P ->
      solution_before u w a b x ->
      exists x', (forall t, a <= t < b -> x' t = x t) /\ solution u w a (a + period P) x'
  }.

  (** * The closed loop *)

  Definition sample (k : nat) := INR k * period P.

  Section Trajectory.
    (** From sample [k] to the next, the state follows the path [x k] under the input [u k]. Then it jumps, with the
        disturbance [v k]. *)
    Variables (w : R -> vector) (v u : nat -> vector) (x : nat -> R -> vector).

    Definition sampled k := x k (sample k).
    Definition not_ended_before k := forall j, (j < k)%nat -> ~ ends (sampled j).

    (** The closed loop from time 0 to time [T], or to the first sample that ends the claim. The controller picks
        any input that the envelope allows, if there is one. *)
    Definition closed_loop (T : R) := forall k, sample k <= T -> not_ended_before (S k) ->
      (in_S (sampled k) -> in_E (sampled k) (u k)) /\
      solution (u k) w (sample k) (Rmin (sample (S k)) T) (x k) /\
      (sample (S k) <= T -> same n (sampled (S k)) (jump (sampled k) (u k) (v k) (x k (sample (S k))))).

    (** Every sampled state is safe, up to and including the first that ends the claim. At the ones before it, the
        envelope has an input to offer, that input is admissible, the updates are defined, and the plant is safe at
        every instant of the period. *)
    Definition always_safe (T : R) := forall k, sample k <= T -> not_ended_before k ->
      safe_state (sampled k) /\
      (~ ends (sampled k) ->
         in_E (sampled k) (u k) /\ admissible (u k) /\ jump_defined (sampled k) (u k) (v k) /\
         forall t, sample k <= t <= sample (S k) -> t <= T -> safe (x k t) (u k)).
  End Trajectory.

  (** A controller reads the earlier sampled states, oldest first, and the present one. *)
  Definition controller := list vector -> vector -> vector.
  Definition picks_from_envelope (κ : controller) := forall past x, in_S x -> in_E x (κ past x).
  Definition controls (κ : controller) (u : nat -> vector) (x : nat -> R -> vector) :=
    forall k, u k = κ (map (sampled x) (seq 0 k)) (sampled x k).
End Claim.
